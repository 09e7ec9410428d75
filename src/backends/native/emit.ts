/*
 * A plan as C. Sizes, offsets and tables reach the kernels as operands and stay out of the source,
 * so one library serves a model on any mesh of the same kind.
 */
import { givesCondition } from '../../tensor/elementwise.js';
import type { LoopKernel, Place } from '../../tensor/fusion/plan.js';
import type { SpreadKernel, TiledPlan } from '../../tensor/fusion/tiles.js';
import type { IndexTable } from '../../tensor/index-table.js';
import type { Build, Store } from '../cpu/machine.js';
import { memoize } from '../cpu/memoize.js';
import { type Line, type Primitive, expand } from '../cpu/primitives.js';
import { PRELUDE, driver } from './prelude.js';
import { TAPE } from './tape.js';

type Operand = Place | IndexTable | number;

export function emitLibrary(
  plan: TiledPlan,
  store: Store,
): { source: string; entries: Build['entries'] } {
  const positionOf = memoize((table: IndexTable) => store(table.indices));
  const codeAt = memoize(store);
  const encode = (operand: Operand): number[] => {
    if (typeof operand === 'number') return [0, operand];
    return 'frame' in operand ? [operand.frame + 1, operand.offset] : [0, positionOf(operand)];
  };
  const functions: string[] = [];
  // Kernels that differ only in their operands share a function.
  const entryOf = memoize((text: string) => functions.push(text) - 1);
  const entries = plan.kernels.map((kernel) => {
    const { text, operands } =
      kernel.kind === 'tape'
        ? { text: TAPE, operands: [kernel.work, codeAt(kernel.code)] }
        : kernel.kind === 'loop'
          ? emitLoop(kernel)
          : emitSpread(kernel);
    return { entry: entryOf(text), operands: store(Int32Array.from(operands.flatMap(encode))) };
  });
  const names = functions.map((_, i) => `kernel${i}`);
  const source = [
    PRELUDE,
    ...functions.map((text, i) => `KERNEL(${names[i]}) {\n${text}\n}`),
    driver(names, plan.scratchFrame),
  ].join('\n');
  return { source, entries };
}

function emitSpread({ to, targets, from }: SpreadKernel): { text: string; operands: Operand[] } {
  const lines = [
    'double *to = array(0);',
    'const int *targets = table(1);',
    from ? 'const double *from = array(2);\nconst int *sources = table(3);' : '',
    'for (long i = task->begin, end = task->end; i < end; i++)',
    from ? '  to[targets[i]] += from[sources[i]];' : '  to[targets[i]] = 0;',
  ];
  return { text: lines.join('\n'), operands: [to, targets, ...(from ? [from, from.table] : [])] };
}

function literal(value: number): string {
  if (Number.isFinite(value)) return value.toExponential();
  return Number.isNaN(value) ? '__builtin_nan("")' : `${value < 0 ? '-' : ''}__builtin_inf()`;
}

const OPERATORS: { [Op in Primitive]?: string } = {
  add: '+',
  sub: '-',
  mul: '*',
  div: '/',
  logicalAnd: '&',
  logicalOr: '|',
};

function emitOp(op: Primitive, args: string[], last: Line): string {
  const [a, b] = args;
  if (OPERATORS[op]) return `${a} ${OPERATORS[op]} ${b}`;
  const bits = last.kind === 'constant' ? last.value : 0;
  switch (op) {
    case 'neg':
      return `-${a}`;
    case 'logicalNot':
      return `~${a}`;
    case 'abs':
      return `(Vector)((Bits)${a} & 0x7fffffffffffffffull)`;
    case 'addBits':
      return `(Vector)((Bits)${a} + (Bits)${b})`;
    case 'subtractBits':
      return `(Vector)((Bits)${a} - (Bits)${b})`;
    case 'shiftLeft':
      return `(Vector)((Bits)${a} << ${bits})`;
    case 'shiftRight':
      return `(Vector)((Bits)${a} >> ${bits})`;
    default:
      return args.length === 1 ? `${op}Of(${a})` : `${op}(${args.join(', ')})`;
  }
}

function emitLoop({ size, body }: LoopKernel): { text: string; operands: Operand[] } {
  const expanded = expand(body);
  // The arrays that are stored come first, for `trim`.
  const operands: Operand[] = expanded.flatMap((line) => (line.kind === 'store' ? [line.to] : []));
  let stores = 0;
  const [before, lines, after]: string[][] = [[], [], []];
  const operand = (value: Operand): number => operands.push(value) - 1;
  const declare = (type: string, expression: string): string => {
    before.push(`${type} p${before.length} = ${expression};`);
    return `p${before.length - 1}`;
  };
  const array = (place: Place): string => declare('double *', `array(${operand(place)})`);
  const tableOf = memoize((table: IndexTable) =>
    declare('const int *', `table(${operand(table)})`),
  );
  const constant = memoize((value: number) => declare('const Vector', `splat(${literal(value)})`));

  const values: string[] = [];
  const bind = (expression: string, type = 'Vector'): string => {
    lines.push(`${type} v${values.length} = ${expression};`);
    return `v${values.length}`;
  };
  const emit = (line: Line): string => {
    const value = 'operand' in line ? values[line.operand] : '';
    switch (line.kind) {
      case 'constant':
        return constant(line.value);
      case 'load':
        return bind(`at(${array(line.from)} + i)`);
      case 'loadScalar':
        return declare('Vector', `splat(${declare('double', `*array(${operand(line.from)})`)})`);
      case 'gather': {
        const [from, table] = [array(line.from), tableOf(line.table)];
        return bind(size === 1 ? `splat(${from}[*${table}])` : `gather(${from}, ${table} + i)`);
      }
      case 'take':
        return bind(`splat(${array(line.from)}[${value}[0] > 0 ? (int)${value}[0] : 0])`);
      case 'findInterval': {
        const args = `${array(line.from)}, integer(${operand(line.length)}), ${value}[0]`;
        lines.push(`double found${values.length} = findInterval(${args});`);
        return bind(`splat(found${values.length})`);
      }
      case 'apply': {
        const args = line.operands.map((operand) => values[operand]);
        const expression = emitOp(line.op, args, expanded[line.operands.at(-1)!]);
        return bind(expression, givesCondition(line.op) ? 'Mask' : 'Vector');
      }
      case 'store': {
        const to = declare('double *', `array(${stores++})`);
        lines.push(size === 1 ? `*${to} = ${value}[0];` : `at(${to} + i) = ${value};`);
        return '';
      }
      case 'reduce': {
        const neutral = constant(line.op === 'sum' ? 0 : -Infinity);
        const total = declare('Vector', neutral);
        const counted = `where(isWithin(i, end), ${value}, ${neutral})`;
        lines.push(
          line.op === 'sum'
            ? `${total} += ${counted};`
            : `${total} = maximum(${total}, ${counted});`,
        );
        after.push(`array(${operand(line.to)})[task->slot] = ${line.op}Of(${total});`);
        return '';
      }
    }
  };
  for (const line of expanded) values.push(emit(line));

  const loop = size === 1 ? lines : ['do {', ...lines, '} while ((i += LANES) < end);'];
  if (size > 1 && stores) after.push(`if (end % LANES) trim(operands, frames, ${stores}, end);`);
  const text = ['long i = task->begin, end = task->end;', ...before, ...loop, ...after].join('\n');
  return { text, operands };
}
