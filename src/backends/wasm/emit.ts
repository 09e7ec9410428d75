import type {
  Instruction,
  LoopKernel,
  Place,
  Plan,
  ScatterKernel,
} from '../../tensor/fusion/plan.js';
import type { IndexTable } from '../../tensor/index-table.js';
import { IMPORTED, type Scope, ZERO, emitOp } from './ops.js';

/** Byte addresses of what the module reads from the heap besides its frames. */
export interface Addresses {
  /** Two copies of the value. V8 loads a vector faster than it builds one from an immediate. */
  constant(value: number): number;
  /** The table's entries as byte offsets. */
  table(table: IndexTable): number;
}

const get = (name: string): string => `(local.get $${name})`;
const int = (value: number): string => `(i32.const ${value})`;
const plus = (a: string, b: string): string => `(i32.add ${a} ${b})`;

/** The plan as WebAssembly text, two f64 lanes wide. It exports `run`, which takes the frames. */
export function emitModule(plan: Plan, addresses: Addresses): string {
  const frames = Array.from({ length: plan.frameCount }, (_, frame) => `f${frame}`);
  const parameters = frames.map((name) => `(param $${name} i32)`).join(' ');
  const kernels = plan.kernels.map((kernel, index) => {
    const body =
      kernel.kind === 'loop' ? emitLoop(kernel, addresses) : emitScatter(kernel, addresses);
    return `(func $kernel${index} ${parameters} (local $i i32) (local $at i32)\n${body})`;
  });
  return `(module
    (import "host" "memory" (memory 1))
    ${Object.keys(IMPORTED)
      .map((name) => `(import "host" "${name}" (func $${name} (param f64) (result f64)))`)
      .join('\n')}
    ${FIND_INTERVAL}
    ${kernels.join('\n')}
    (func (export "run") ${parameters}
      ${frames.map((name) => `(local.set $${name} (i32.shl ${get(name)} ${int(3)}))`).join('\n')}
      ${kernels.map((_, index) => `(call $kernel${index} ${frames.map(get).join(' ')})`).join('\n')}))`;
}

const FIND_INTERVAL = `
  (func $findInterval (param $knots i32) (param $high i32) (param $value f64) (result f64)
    (local $low i32) (local $middle i32)
    (block $done (loop $halve
      (br_if $done (i32.le_u (i32.sub ${get('high')} ${get('low')}) ${int(1)}))
      (local.set $middle (i32.shr_u ${plus(get('low'), get('high'))} ${int(1)}))
      (if (f64.le (f64.load ${plus(get('knots'), `(i32.shl ${get('middle')} ${int(3)})`)}) ${get('value')})
        (then (local.set $low ${get('middle')}))
        (else (local.set $high ${get('middle')})))
      (br $halve)))
    (f64.convert_i32_u ${get('low')}))`;

/** The operands of a load or store at `place`, moved on by `bytes`. */
function access({ frame, offset }: Place, bytes?: string): string {
  const base = get(`f${frame}`);
  return `offset=${8 * offset} ${bytes ? plus(base, bytes) : base}`;
}

/** Repeats `body` with the local `i` counting bytes. */
function repeat(body: string, bytes: number, stride: number): string {
  if (bytes <= stride) return `(local.set $i ${int(0)}) ${body}`;
  const advanced = `(local.tee $i ${plus(get('i'), int(stride))})`;
  return `(local.set $i ${int(0)}) (loop $next\n${body}\n(br_if $next (i32.lt_u ${advanced} ${int(bytes)})))`;
}

/** The table's entry for the element that `i` has reached. */
function tableEntry(address: number): string {
  return `(i32.load offset=${address} (i32.shr_u ${get('i')} ${int(1)}))`;
}

function emitLoop({ size, body }: LoopKernel, addresses: Addresses): string {
  const [before, lines, after]: string[][] = [[], [], []];
  let locals = 0;
  const scope: Scope = {
    constant: (value) =>
      value === 0 ? ZERO : `(v128.load offset=${addresses.constant(value)} ${int(0)})`,
    bind: (expression) => {
      lines.push(`(local.set $v${locals} ${expression})`);
      return get(`v${locals++}`);
    },
  };
  const hasTail = size % 2 === 1;
  const values: string[] = [];
  const firstLane = (line: number): string => `(f64x2.extract_lane 0 ${values[line]})`;

  const emitReduction = (op: 'sum' | 'max', value: string, to: Place): void => {
    const total = `v${locals++}`;
    const neutral = scope.constant(op === 'sum' ? 0 : -Infinity);
    before.push(`(local.set $${total} ${neutral})`);
    const firstOnly = `(f64x2.replace_lane 1 ${value} (f64x2.extract_lane 0 ${neutral}))`;
    const isLast = `(i32.eq ${get('i')} ${int(8 * (size - 1))})`;
    const counted = hasTail ? `(select ${firstOnly} ${value} ${isLast})` : value;
    lines.push(
      `(local.set $${total} (f64x2.${op === 'sum' ? 'add' : 'pmax'} ${get(total)} ${counted}))`,
    );
    const lanes = [0, 1].map((lane) => `(f64x2.extract_lane ${lane} ${get(total)})`).join(' ');
    after.push(`(f64.store ${access(to)} (f64.${op === 'sum' ? 'add' : 'max'} ${lanes}))`);
  };

  const emit = (line: Instruction): string => {
    switch (line.kind) {
      case 'constant':
        return scope.constant(line.value);
      case 'load':
        return scope.bind(`(v128.load ${access(line.from, get('i'))})`);
      case 'loadScalar':
        return scope.bind(`(v128.load64_splat ${access(line.from)})`);
      case 'gather': {
        const table = addresses.table(line.table);
        // Entries are one element too high, so that -1 needs no negative address.
        const from = { ...line.from, offset: line.from.offset - 1 };
        const first = `(v128.load64_splat ${access(from, tableEntry(table))})`;
        if (size === 1) return scope.bind(first);
        return scope.bind(
          `(v128.load64_lane ${access(from, tableEntry(table + 4)).replace(' ', ' 1 ')} ${first})`,
        );
      }
      case 'take': {
        const bytes = `(i32.shl (i32.trunc_sat_f64_u ${firstLane(line.operand)}) ${int(3)})`;
        return scope.bind(`(v128.load64_splat ${access(line.from, bytes)})`);
      }
      case 'findInterval': {
        const knots = plus(get(`f${line.from.frame}`), int(8 * line.from.offset));
        const args = `${knots} ${int(line.length - 1)} ${firstLane(line.operand)}`;
        return scope.bind(`(f64x2.splat (call $findInterval ${args}))`);
      }
      case 'apply':
        return scope.bind(
          emitOp(
            line.op,
            line.operands.map((operand) => values[operand]),
            scope,
          ),
        );
      case 'store':
        if (size === 1) lines.push(`(f64.store ${access(line.to)} ${firstLane(line.operand)})`);
        else {
          lines.push(`(v128.store ${access(line.to, get('i'))} ${values[line.operand]})`);
          if (hasTail) after.push(`(f64.store ${access(line.to, int(8 * size))} (f64.const 0))`);
        }
        return '';
      case 'reduce':
        emitReduction(line.op, values[line.operand], line.to);
        return '';
    }
  };
  for (const line of body) values.push(emit(line));

  const declarations = Array.from({ length: locals }, (_, local) => `(local $v${local} v128)`);
  return [...declarations, ...before, repeat(lines.join('\n'), 8 * size, 16), ...after].join('\n');
}

function emitScatter({ to, parts }: ScatterKernel, addresses: Addresses): string {
  const below = { ...to, offset: to.offset - 1 };
  const target = access(below, get('at'));
  const over = (table: IndexTable, value: string): string => {
    const body = `(local.set $at ${tableEntry(addresses.table(table))}) (f64.store ${target} ${value})`;
    return repeat(body, 8 * table.length, 8);
  };
  return [
    ...parts.map(({ table }) => over(table, '(f64.const 0)')),
    ...parts.map(({ table, from }) =>
      over(table, `(f64.add (f64.load ${target}) (f64.load ${access(from, get('i'))}))`),
    ),
    // Gaps in a table land on the zero before the array.
    `(f64.store ${access(below)} (f64.const 0))`,
  ].join('\n');
}
