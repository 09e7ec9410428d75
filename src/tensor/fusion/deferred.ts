/*
 * An adjoint ends by adding what the boundaries send back to what the cells do, and the boundaries
 * need the cells first. If their few terms are added afterwards, all else is one sweep.
 */
import { type ScatterPart, addN, scatter } from '../ops.js';
import { type Tensor, broadcast } from '../tensor.js';
import { SMALLEST_TILED } from './groups.js';

/** How many additions deep a scatter is looked for. */
const DEEPEST = 2;

/** An array as a sum of its bulk and of parts that touch few elements. */
export interface Deferral {
  bulk: Tensor;
  parts: ScatterPart[];
}

export function deferSparseParts(node: Tensor, depth = DEEPEST): Deferral {
  const { op, size, args, definition } = node;
  const whole = { bulk: node, parts: [] };
  if (size < SMALLEST_TILED) return whole;
  if (op === 'scatter') {
    const all = definition.tables!.map((table, i) => ({ values: args[i], table }));
    const parts = all.filter(({ table }) => table.isSparse);
    const dense = all.filter((part) => !parts.includes(part));
    return { bulk: scatter(dense, size), parts };
  }
  if (op !== 'add' || depth === 0) return whole;
  const terms = args.map((arg) => deferSparseParts(arg, depth - 1));
  const parts = terms.flatMap((term) => term.parts);
  return parts.length
    ? { bulk: broadcast(addN(terms.map(({ bulk }) => bulk)), size), parts }
    : whole;
}
