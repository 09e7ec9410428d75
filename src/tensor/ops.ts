import { IndexTable } from './index-table.js';
import {
  type CustomOp,
  type Operand,
  Tensor,
  asNumber,
  broadcast,
  define,
  elementwise,
  scalar,
  tensor,
  uniform,
} from './tensor.js';

/** Both arms are evaluated, so guard their inputs. */
export function where(condition: Tensor, ifTrue: Operand, ifFalse: Operand): Tensor {
  return elementwise('where', condition, ifTrue, ifFalse);
}

export function addN(terms: readonly Operand[]): Tensor {
  return terms.reduce<Tensor>((total, term) => total.add(term), scalar(0));
}

/** Element i of the result is element i + offset of the source, or zero beyond its ends. */
export function shift(source: Tensor, offset: number): Tensor {
  if (offset === 0 || uniform(source).literal === 0) return source;
  if (Math.abs(offset) >= source.size) return broadcast(0, source.size);
  if (source.op === 'neg') return shift(source.args[0], offset).neg();
  return define({ op: 'shift', size: source.size, args: [asNumber(source)], offset });
}

/** Applies a costly elementwise function ahead of any shift, so that neighbours share its result. */
export function beforeShift(source: Tensor, apply: (values: Tensor) => Tensor): Tensor {
  if (source.op !== 'shift') return apply(source);
  return shift(beforeShift(source.args[0], apply), source.definition.offset!);
}

export function gather(source: Tensor, table: IndexTable): Tensor {
  const value = uniform(source);
  if (value.size === 1 && !table.hasGaps) return broadcast(value, table.length);
  const args = [asNumber(broadcast(source, table.range))];
  return define({ op: 'gather', size: table.length, args, tables: [table] });
}

export interface ScatterPart {
  values: Tensor;
  table: IndexTable;
}

/** The transpose of `gather`: adds every part's values into the positions that its table names. */
export function scatter(parts: readonly ScatterPart[], size: number): Tensor {
  const kept = parts.filter(({ values, table }) => table.length && uniform(values).literal !== 0);
  if (kept.length === 0) return broadcast(0, size);
  return define({
    op: 'scatter',
    size,
    args: kept.map(({ values, table }) => asNumber(broadcast(values, table.length))),
    tables: kept.map(({ table }) => table),
  });
}

export function slice(source: Tensor, start: number, length: number): Tensor {
  if (length === source.size) return source;
  return gather(source, IndexTable.slice(start, length, source.size));
}

export function split(source: Tensor, sizes: readonly number[]): Tensor[] {
  let end = 0;
  return sizes.map((size) => slice(source, (end += size) - size, size));
}

export function concat(parts: readonly Tensor[]): Tensor {
  if (parts.length === 1) return parts[0];
  const size = parts.reduce((total, part) => total + part.size, 0);
  let end = 0;
  const placed = parts.map((values) => ({
    values,
    table: IndexTable.slice((end += values.size) - values.size, values.size, size),
  }));
  return scatter(placed, size);
}

/** The element at a position that is only known at run time. */
export function take(source: Tensor, position: Tensor, positions: Tensor): Tensor {
  const value = uniform(source);
  if (value.size === 1) return value;
  // The third argument lists the positions, which the adjoint compares with the one taken.
  return define({ op: 'take', size: 1, args: [source, position, positions] });
}

const positionsOf = new WeakMap<Tensor, Tensor>();

/** Straight lines through (knots, values) at one point, held constant beyond the ends. */
export function interpolate(knots: Tensor, values: Tensor, at: Tensor): Tensor {
  if (knots.size === 1) return values;
  const low = define({ op: 'findInterval', size: 1, args: [knots, at] });
  if (!positionsOf.has(knots))
    positionsOf.set(knots, tensor(Array.from({ length: knots.size }, (_, i) => i)));
  const positions = positionsOf.get(knots)!;
  const [[from, to], [first, second]] = [knots, values].map((list) =>
    [low, low.add(1)].map((at) => take(list, at, positions)),
  );
  const share = at.sub(from).div(to.sub(from));
  const held = where(share.less(0), 0, where(share.greater(1), 1, share));
  return first.add(second.sub(first).mul(held));
}

/** One weighted sum of source elements for each row: interpolation, averaging, differences. */
export type Stencil = readonly (readonly [index: number, weight: number])[];

export function applyStencils(source: Tensor, stencils: readonly Stencil[]): Tensor {
  const entries = stencils.flat();
  const columns = entries.map(([index]) => index);
  return sumStencils(gather(source, new IndexTable(columns, source.size)), stencils);
}

/** The second half of `applyStencils`, for values that are already listed entry by entry. */
export function sumStencils(entries: Tensor, stencils: readonly Stencil[]): Tensor {
  const weights = tensor(stencils.flat().map(([, weight]) => weight));
  const rows = stencils.flatMap((stencil, row) => stencil.map(() => row));
  const table = new IndexTable(rows, stencils.length);
  return scatter([{ values: entries.mul(weights), table }], stencils.length);
}

export function customOp(custom: CustomOp, args: readonly Tensor[], size: number): Tensor {
  return new Tensor({ op: 'custom', size, args, custom });
}

/**
 * A root of `equation` by Newton's method. Only the last step is differentiated, which is the
 * implicit-function rule: the derivative does not depend on the path that led to the root.
 */
export function newtonRoot(
  equation: (x: Tensor) => { value: Tensor; slope: Tensor },
  guess: Tensor,
  iterations: number,
): Tensor {
  let root = guess;
  for (let i = 0; i < iterations; i++) {
    const fixed = root.stopGradient();
    const { value, slope } = equation(fixed);
    root = fixed.sub(value.div(slope.stopGradient()));
  }
  return root;
}
