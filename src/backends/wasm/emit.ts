import type { Place } from '../../tensor/fusion/kernel.js';
import type { TapeKernel } from '../../tensor/fusion/solves.js';
import type { SpreadKernel, TileLoop, TiledPlan } from '../../tensor/fusion/tiles.js';
import { STRIP } from '../../tensor/fusion/windows.js';
import type { IndexTable } from '../../tensor/index-table.js';
import { TASK_FIELDS } from '../cpu/machine.js';
import { nestOf } from '../cpu/nest.js';
import type { Line } from '../cpu/primitives.js';
import { IMPORTED } from './load.js';
import { ZERO, emitOp } from './ops.js';
import { RUN_TAPE } from './tape.js';

/** Byte addresses of what the module reads from the heap besides its frames. */
export interface Addresses {
  /** Two copies of the value. V8 loads a vector faster than it builds one from an immediate. */
  constant(value: number): number;
  /** The table's entries as byte offsets. */
  table(table: IndexTable): number;
  tape(code: Int32Array): number;
}

/** In cycles. It is shorter than in C, since V8 does not interleave chains. */
const LONGEST_CHAIN = 50;

const get = (name: string): string => `(local.get $${name})`;
const int = (value: number): string => `(i32.const ${value})`;
const plus = (a: string, b: string): string => `(i32.add ${a} ${b})`;
const bytesIn = (elements: string): string => `(i32.shl ${elements} ${int(3)})`;
const field = (name: (typeof TASK_FIELDS)[number]): string =>
  `(i32.load offset=${4 * TASK_FIELDS.indexOf(name)} ${get('task')})`;

/** The plan as WebAssembly text, two f64 lanes wide. It exports `run`, which is a `Runner`. */
export function emitModule(
  plan: TiledPlan,
  addresses: Addresses,
  isShared: boolean,
): { text: string; deskLength: number } {
  const locals = ['i', 'end', 'slot', 'at', 'first', 'last', 'desk'];
  const prologue = [
    `(local.set $i ${bytesIn(field('begin'))})`,
    `(local.set $end ${bytesIn(field('end'))})`,
    `(local.set $slot ${bytesIn(field('slot'))})`,
  ];
  const windows = plan.scratchFrame + 1;
  for (let frame = 0; frame <= windows; frame++) {
    const offset =
      frame === windows ? field('window') : `(i32.load offset=${4 * frame} ${get('frames')})`;
    locals.push(`f${frame}`);
    prologue.push(`(local.set $f${frame} ${bytesIn(offset)})`);
  }
  const clear = `(memory.fill ${plus(get(`f${windows}`), get('i'))} ${int(0)} (i32.sub ${get('end')} ${get('i')}))`;
  const bodies: Body[] = [
    { vectors: 0, text: clear },
    ...plan.kernels.map((kernel) =>
      kernel.kind === 'tape'
        ? emitTape(kernel, addresses)
        : kernel.kind === 'loop'
          ? emitLoop(kernel, addresses)
          : emitSpread(kernel, addresses),
    ),
  ];
  const functions = bodies.map(
    ({ vectors, text }, index) =>
      `(func $kernel${index} (param $task i32) (param $frames i32)
        ${locals.map((name) => `(local $${name} i32)`).join(' ')}
        ${Array.from({ length: vectors }, (_, local) => `(local $v${local} v128)`).join(' ')}
        ${prologue.join('\n')}\n${text})`,
  );
  const text = `(module
    (import "host" "memory" (memory 1 65536 ${isShared ? 'shared' : ''}))
    ${Object.keys(IMPORTED)
      .map((name) => `(import "host" "${name}" (func $${name} (param f64) (result f64)))`)
      .join('\n')}
    (type $kernel (func (param i32 i32)))
    (table funcref (elem ${bodies.map((_, index) => `$kernel${index}`).join(' ')}))
    ${FIND_INTERVAL}
    ${plan.kernels.some(({ kind }) => kind === 'tape') ? RUN_TAPE : ''}
    ${functions.join('\n')}
    (func (export "run") (param $task i32) (param $end i32) (param $frames i32)
      ${['task', 'end', 'frames'].map((name) => `(local.set $${name} (i32.shl ${get(name)} ${int(2)}))`).join('\n')}
      (block $done (loop $next
        (br_if $done (i32.ge_u ${get('task')} ${get('end')}))
        (call_indirect (type $kernel) ${get('task')} ${get('frames')} ${plus(field('entry'), int(1))})
        (local.set $task ${plus(get('task'), int(4 * TASK_FIELDS.length))})
        (br $next)))))`;
  return { text, deskLength: STRIP * Math.max(...bodies.map(({ slots = 0 }) => slots)) };
}

const FIND_INTERVAL = `
  (func $findInterval (param $knots i32) (param $high i32) (param $value f64) (result f64)
    (local $low i32) (local $middle i32)
    (block $done (loop $halve
      (br_if $done (i32.le_u (i32.sub ${get('high')} ${get('low')}) ${int(1)}))
      (local.set $middle (i32.shr_u ${plus(get('low'), get('high'))} ${int(1)}))
      (if (f64.le (f64.load ${plus(get('knots'), bytesIn(get('middle')))}) ${get('value')})
        (then (local.set $low ${get('middle')}))
        (else (local.set $high ${get('middle')})))
      (br $halve)))
    (f64.convert_i32_u ${get('low')}))`;

/** The operands of a load or store at `place`, moved on by `bytes`. */
function access({ frame, offset }: Place, bytes?: string): string {
  const base = bytes ? plus(get(`f${frame}`), bytes) : get(`f${frame}`);
  return offset < 0 ? plus(base, int(8 * offset)) : `offset=${8 * offset} ${base}`;
}

/** Repeats `body` with the local `i` counting bytes. */
function repeat(body: string, end: string, stride: number): string {
  const advanced = `(local.tee $i ${plus(get('i'), int(stride))})`;
  return `(loop $next\n${body}\n(br_if $next (i32.lt_u ${advanced} ${end})))`;
}

/** The table's entry for the element that `i` has reached. */
function tableEntry(address: number): string {
  return `(i32.load offset=${address} (i32.shr_u ${get('i')} ${int(1)}))`;
}

interface Body {
  vectors: number;
  text: string;
  slots?: number;
}

function emitLoop(kernel: TileLoop, addresses: Addresses): Body {
  const { size } = kernel;
  const { phases, shortcut, slots } = nestOf(kernel, () => LONGEST_CHAIN);
  const [before, after]: string[][] = [[], []];
  let vectors = 0;
  const constant = (value: number): string =>
    value === 0 ? ZERO : `(v128.load offset=${addresses.constant(value)} ${int(0)})`;
  const hasTail = size % 2 === 1;
  const onDesk = (slot: number): string =>
    `offset=${8 * STRIP * slot} ${plus(get('desk'), get('i'))}`;

  const totals = new Map<Place, string>();
  const emitReduction = (op: 'sum' | 'max', value: string, to: Place): string => {
    const neutral = constant(op === 'sum' ? 0 : -Infinity);
    const total = totals.get(to) ?? `v${vectors++}`;
    if (!totals.has(to)) {
      totals.set(to, total);
      before.push(`(local.set $${total} ${neutral})`);
      const lanes = [0, 1].map((lane) => `(f64x2.extract_lane ${lane} ${get(total)})`).join(' ');
      after.push(
        `(f64.store ${access(to, get('slot'))} (f64.${op === 'sum' ? 'add' : 'max'} ${lanes}))`,
      );
    }
    const firstOnly = `(f64x2.replace_lane 1 ${value} (f64x2.extract_lane 0 ${neutral}))`;
    const isLast = `(i32.eq ${get('i')} ${int(8 * (size - 1))})`;
    const counted = hasTail ? `(select ${firstOnly} ${value} ${isLast})` : value;
    return `(local.set $${total} (f64x2.${op === 'sum' ? 'add' : 'pmax'} ${get(total)} ${counted}))`;
  };

  const emitBody = (body: Line[]): string => {
    const [lines, values]: string[][] = [[], []];
    const bind = (expression: string): string => {
      lines.push(`(local.set $v${vectors} ${expression})`);
      return get(`v${vectors++}`);
    };
    const statement = (text: string): string => (lines.push(text), '');
    const firstLane = (line: number): string => `(f64x2.extract_lane 0 ${values[line]})`;
    const emit = (line: Line): string => {
      switch (line.kind) {
        case 'constant':
          return constant(line.value);
        case 'load':
          return bind(`(v128.load ${access(line.from, get('i'))})`);
        case 'loadScalar':
          return bind(`(v128.load64_splat ${access(line.from)})`);
        case 'gather': {
          const table = addresses.table(line.table);
          // Entries are one element too high, so that -1 needs no negative address.
          const from = { ...line.from, offset: line.from.offset - 1 };
          const first = `(v128.load64_splat ${access(from, tableEntry(table))})`;
          if (size === 1) return bind(first);
          return bind(
            `(v128.load64_lane ${access(from, tableEntry(table + 4)).replace(' ', ' 1 ')} ${first})`,
          );
        }
        case 'take': {
          const bytes = bytesIn(`(i32.trunc_sat_f64_u ${firstLane(line.operand)})`);
          return bind(`(v128.load64_splat ${access(line.from, bytes)})`);
        }
        case 'findInterval': {
          const knots = plus(get(`f${line.from.frame}`), int(8 * line.from.offset));
          const args = `${knots} ${int(line.length - 1)} ${firstLane(line.operand)}`;
          return bind(`(f64x2.splat (call $findInterval ${args}))`);
        }
        case 'apply': {
          const args = line.operands.map((operand) => values[operand]);
          return bind(emitOp(line.op, args, body[line.operands.at(-1)!]));
        }
        case 'recall':
          return bind(`(v128.load ${onDesk(line.slot)})`);
        case 'keep':
          return statement(`(v128.store ${onDesk(line.slot)} ${values[line.operand]})`);
        case 'require':
          return statement(`(br_if $inFull (i32.eqz (i64x2.all_true ${values[line.operand]})))`);
        case 'store':
          return statement(
            size === 1
              ? `(f64.store ${access(line.to)} ${firstLane(line.operand)})`
              : `(v128.store ${access(line.to, get('i'))} ${values[line.operand]})`,
          );
        case 'reduce':
          return statement(emitReduction(line.op, values[line.operand], line.to));
      }
    };
    for (const line of body) values.push(emit(line));
    return lines.join('\n');
  };

  let loop: string;
  if (size <= 2) loop = emitBody(phases[0]);
  else if (phases.length === 1 && !shortcut) loop = repeat(emitBody(phases[0]), get('end'), 16);
  else
    loop = byStrips(phases.map(emitBody), shortcut && [shortcut.test, shortcut.body].map(emitBody));
  if (hasTail && size > 1) {
    const tail = kernel.body.flatMap((line) =>
      line.kind === 'store' ? [`(f64.store ${access(line.to, get('end'))} (f64.const 0))`] : [],
    );
    after.push(`(if (i32.ne ${get('i')} ${get('end')}) (then ${tail.join('\n')}))`);
  }
  return { vectors, slots, text: [...before, loop, ...after].join('\n') };
}

/** Runs the bodies of the shortcut over each strip, or the phases if those branch to `inFull`. */
function byStrips(phases: string[], shortcut?: string[]): string {
  const overStrip = (bodies: string[]): string =>
    bodies
      .map((body) => `(local.set $i ${get('first')}) ${repeat(body, get('last'), 16)}`)
      .join('\n');
  const full = plus(get('first'), int(8 * STRIP));
  return `(loop $strips
    (local.set $first ${get('i')})
    (local.set $last (select ${full} ${get('end')} (i32.lt_u ${full} ${get('end')})))
    (local.set $desk (i32.sub ${bytesIn(field('desk'))} ${get('first')}))
    (block $done
      ${shortcut ? `(block $inFull ${overStrip(shortcut)} (br $done))` : ''}
      ${overStrip(phases)})
    (br_if $strips (i32.lt_u ${get('i')} ${get('end')})))`;
}

function emitTape({ code, work }: TapeKernel, addresses: Addresses): Body {
  const start = plus(get(`f${work.frame}`), int(8 * work.offset));
  return { vectors: 0, text: `(call $runTape ${int(addresses.tape(code))} ${start})` };
}

function emitSpread({ to, targets, from }: SpreadKernel, addresses: Addresses): Body {
  const below = (place: Place): Place => ({ ...place, offset: place.offset - 1 });
  const target = access(below(to), get('at'));
  const source = from && access(below(from), tableEntry(addresses.table(from.table)));
  const value = source ? `(f64.add (f64.load ${target}) (f64.load ${source}))` : '(f64.const 0)';
  const body = `(local.set $at ${tableEntry(addresses.table(targets))}) (f64.store ${target} ${value})`;
  return { vectors: 0, text: repeat(body, get('end'), 8) };
}
