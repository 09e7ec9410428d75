import { arrayToFill } from '../pages.js';
import { computeElementwise, isElementwise } from './elementwise.js';
import type { Definition } from './tensor.js';

/** The start of the interval of rising `knots` that holds `value`; the end intervals extend. */
export function findInterval(knots: ArrayLike<number>, value: number): number {
  let low = 0;
  let high = knots.length - 1;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (knots[middle] <= value) low = middle;
    else high = middle;
  }
  return low;
}

/** The position of the first value that is not finite, or -1. */
export function firstNonFinite(values: Float64Array): number {
  for (let i = finiteFours(values); i < values.length; i++) if (values[i] * 0 !== 0) return i;
  return -1;
}

/** How many values, taken four at a time, have finite sums. */
function finiteFours(values: Float64Array): number {
  let i = 0;
  for (const end = values.length - 3; i < end; i += 4)
    if ((values[i] + values[i + 1] + (values[i + 2] + values[i + 3])) * 0 !== 0) break;
  return i;
}

/**
 * One op on the host in f64: the reference meaning, which every back end must reproduce. An
 * elementwise op writes its result to `spare` if that is given, and it may be an argument.
 */
export function compute(
  node: Definition,
  args: readonly Float64Array[],
  spare?: Float64Array,
): Float64Array {
  const { op, size, offset = 0, tables = [] } = node;
  if (isElementwise(op)) return computeElementwise(op, args, size, spare);
  const [source] = args;
  const out = arrayToFill(size);
  switch (op) {
    case 'shift':
      if (offset >= 0) out.set(source.subarray(offset));
      else if (-offset < size) out.set(source.subarray(0, size + offset), -offset);
      return out;
    case 'gather':
      return gatherInto(out, source, tables[0].indices);
    case 'scatter':
      tables.forEach(({ indices }, part) => scatterInto(out, args[part], indices));
      return out;
    case 'solve':
      return node.pattern!.solve(args);
    case 'sum':
      return out.fill(compensatedSum(source));
    case 'max':
      return out.fill(source.reduce((largest, value) => Math.max(largest, value), -Infinity));
    case 'take':
      return out.fill(source[args[1][0]]);
    case 'findInterval':
      return out.fill(findInterval(source, args[1][0]));
    default:
      throw new Error(`The op ${op} cannot be computed from its arguments`);
  }
}

function gatherInto(out: Float64Array, source: Float64Array, indices: Int32Array): Float64Array {
  for (let i = 0; i < out.length; i++) if (indices[i] >= 0) out[i] = source[indices[i]];
  return out;
}

function scatterInto(out: Float64Array, values: Float64Array, indices: Int32Array): void {
  for (let i = 0; i < indices.length; i++) if (indices[i] >= 0) out[indices[i]] += values[i];
}

/** Sum2 of Ogita, Rump and Oishi (2005), so that volumes and costs keep their last digits. */
function compensatedSum(values: Float64Array): number {
  let total = 0;
  let lost = 0;
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    const next = total + value;
    const taken = next - total;
    lost += total - (next - taken) + (value - taken);
    total = next;
  }
  // Once the total is not finite, what was lost is NaN.
  return total + (lost || 0);
}
