/*
 * A plan as C. Sizes, offsets and tables reach the kernels as operands and stay out of the source,
 * so one library serves a model on any mesh of the same kind.
 */
import { givesCondition } from '../../tensor/elementwise.js';
import type { Place } from '../../tensor/fusion/kernel.js';
import type { SpreadKernel, TileLoop, TiledPlan } from '../../tensor/fusion/tiles.js';
import { STRIP } from '../../tensor/fusion/windows.js';
import type { IndexTable } from '../../tensor/index-table.js';
import type { Build, Store } from '../cpu/machine.js';
import { memoize } from '../cpu/memoize.js';
import { nestOf } from '../cpu/nest.js';
import type { ChainLimit } from '../cpu/phases.js';
import type { Line } from '../cpu/primitives.js';
import { emitOp, literal } from './ops.js';
import { PREFETCH_DISTANCE, type Stream, coldPlaces, streamsOf } from './prefetch.js';
import { PRELUDE, driver } from './prelude.js';
import { TAPE } from './tape.js';

/** The compiler interleaves the chains of a long body, which then needs fewer cuts. */
const longestChain: ChainLimit = (lines) => Math.max(90, lines / 4);
/** A shift by more than this depends on the size of the mesh. */
const NEAR = 4;

type Operand = Place | IndexTable | number;

interface Emitted {
  text: string;
  operands: Operand[];
  slots?: number;
}

export function emitLibrary(
  plan: TiledPlan,
  store: Store,
): { source: string } & Omit<Build, 'code'> {
  const positionOf = memoize((table: IndexTable) => store(table.indices));
  const codeAt = memoize(store);
  const encode = (operand: Operand): number[] => {
    if (typeof operand === 'number') return [0, operand];
    return 'frame' in operand ? [operand.frame + 1, operand.offset] : [0, positionOf(operand)];
  };
  const functions: string[] = [];
  // Kernels that differ only in their operands share a function.
  const entryOf = memoize((text: string) => functions.push(text) - 1);
  let deskLength = 0;
  const cold = coldPlaces(plan);
  const entries = plan.kernels.map((kernel, index) => {
    const {
      text,
      operands,
      slots = 0,
    }: Emitted = kernel.kind === 'tape'
      ? { text: TAPE, operands: [kernel.work, codeAt(kernel.code)] }
      : kernel.kind === 'loop'
        ? emitLoop(kernel, plan.scratchFrame, cold[index])
        : emitSpread(kernel);
    deskLength = Math.max(deskLength, slots * STRIP);
    return { entry: entryOf(text), operands: store(Int32Array.from(operands.flatMap(encode))) };
  });
  const names = functions.map((_, i) => `kernel${i}`);
  const source = [
    PRELUDE,
    ...functions.map((text, i) => `KERNEL(${names[i]}) {\n${text}\n}`),
    driver(names, plan.scratchFrame),
  ].join('\n');
  return { source, entries, deskLength };
}

function emitSpread({ to, targets, from }: SpreadKernel): Emitted {
  const lines = [
    'double *to = array(0);',
    'const int *targets = table(1);',
    from ? 'const double *from = array(2);\nconst int *sources = table(3);' : '',
    'for (long i = task->begin, end = task->end; i < end; i++)',
    from ? '  to[targets[i]] += from[sources[i]];' : '  to[targets[i]] = 0;',
  ];
  return { text: lines.join('\n'), operands: [to, targets, ...(from ? [from, from.table] : [])] };
}

function emitLoop(kernel: TileLoop, scratchFrame: number, cold: Set<Place>): Emitted {
  const { size } = kernel;
  const { phases, shortcut, slots } = nestOf(kernel, longestChain);
  // The arrays that are stored come first, for `trim`.
  const stored = kernel.body.flatMap((line) => (line.kind === 'store' ? [line.to] : []));
  const operands: Operand[] = [...stored];
  const [before, after]: string[][] = [[], []];
  const operand = (value: Operand): number => operands.push(value) - 1;
  const declare = (type: string, expression: string): string => {
    before.push(`${type} p${before.length} = ${expression};`);
    return `p${before.length - 1}`;
  };
  const windowsAt = memoize((shift: number) =>
    declare('double *', `array(${operand({ frame: scratchFrame + 1, offset: shift })})`),
  );
  const array = memoize((place: Place) => {
    if (place.frame <= scratchFrame) {
      const position = stored.includes(place) ? stored.indexOf(place) : operand(place);
      return declare('double *', `array(${position})`);
    }
    // Windows share a few pointers, since there are too few registers for one each.
    const far = Math.abs(place.shift ?? 0) > NEAR ? place.shift! : 0;
    return `(${windowsAt(far)} + ${place.offset - far})`;
  });
  const scalar = memoize((place: Place) =>
    declare('Vector', `splat(${declare('double', `*array(${operand(place)})`)})`),
  );
  const tableOf = memoize((table: IndexTable) =>
    declare('const int *', `table(${operand(table)})`),
  );
  const constant = memoize((value: number) => declare('const Vector', `splat(${literal(value)})`));
  const totals = new Map<Place, string>();
  const onDesk = ({ slot, isMask }: { slot: number; isMask: boolean }): string =>
    `*(${isMask ? 'Mask' : 'Vector'} *)(desk + i + ${slot * STRIP})`;

  const prefetch = ({ place, table }: Stream): string => {
    const start = place ? array(place) : tableOf(table!);
    const index = place && table ? `${tableOf(table)}[i]` : 'i';
    // Another thread may hold a copy of what is about to be overwritten.
    const isWritten = +stored.includes(place!);
    return `__builtin_prefetch(${start} + ${index} + ${PREFETCH_DISTANCE}, ${isWritten});`;
  };

  const emitBody = (body: Line[]): string[] => {
    const [lines, values]: string[][] = [[], []];
    const bind = (expression: string, isMask = false): string => {
      lines.push(`${isMask ? 'Mask' : 'Vector'} v${values.length} = ${expression};`);
      return `v${values.length}`;
    };
    const statement = (text: string): string => (lines.push(text), '');
    const emit = (line: Line): string => {
      const value = 'operand' in line ? values[line.operand] : '';
      switch (line.kind) {
        case 'constant':
          return constant(line.value);
        case 'load':
          return bind(`at(${array(line.from)} + i)`);
        case 'loadScalar':
          return scalar(line.from);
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
          const sources = line.operands.map((operand) => body[operand]);
          return bind(emitOp(line.op, args, sources), givesCondition(line.op));
        }
        case 'recall':
          return bind(onDesk(line), line.isMask);
        case 'keep':
          return statement(`${onDesk(line)} = ${value};`);
        case 'require':
          return statement(`if (!holdsForAll(${value})) goto inFull;`);
        case 'store': {
          const to = array(line.to);
          return statement(size === 1 ? `*${to} = ${value}[0];` : `at(${to} + i) = ${value};`);
        }
        case 'reduce': {
          const neutral = constant(line.op === 'sum' ? 0 : -Infinity);
          if (!totals.has(line.to)) {
            totals.set(line.to, declare('Vector', neutral));
            const result = `${line.op}Of(${totals.get(line.to)})`;
            after.push(`array(${operand(line.to)})[task->slot] = ${result};`);
          }
          const total = totals.get(line.to);
          const counted = `where(isWithin(i, end), ${value}, ${neutral})`;
          return statement(
            line.op === 'sum'
              ? `${total} += ${counted};`
              : `${total} = maximum(${total}, ${counted});`,
          );
        }
      }
    };
    lines.push(...streamsOf(body, size, cold).map(prefetch));
    for (const line of body) values.push(emit(line));
    return lines;
  };

  const overStrip = (body: Line[]): string[] => [
    'i = first;',
    'do {',
    ...emitBody(body),
    '} while ((i += LANES) < last);',
  ];
  let loop: string[];
  if (size === 1) loop = emitBody(phases[0]);
  else if (phases.length === 1 && !shortcut)
    loop = ['do {', ...emitBody(phases[0]), '} while ((i += LANES) < end);'];
  else {
    const attempt = shortcut && [shortcut.test, shortcut.body].flatMap(overStrip);
    loop = [
      `for (long first = i; first < end; first += ${STRIP}) {`,
      `long last = first + ${STRIP} < end ? first + ${STRIP} : end;`,
      'double *desk = frames[0] + task->desk - first;',
      ...(attempt ? [...attempt, 'continue;', 'inFull:'] : []),
      ...phases.flatMap(overStrip),
      '}',
    ];
  }
  if (size > 1 && stored.length)
    after.push(`if (end % LANES) trim(operands, frames, ${stored.length}, end);`);
  const text = ['long i = task->begin, end = task->end;', ...before, ...loop, ...after].join('\n');
  return { text, operands, slots };
}
