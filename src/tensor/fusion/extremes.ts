import { transform } from '../graph.js';
import type { Tensor } from '../tensor.js';
import { SMALLEST_TILED } from './groups.js';

const isSame = (a: Tensor, b: Tensor): boolean =>
  a === b || (a.literal !== undefined && Object.is(a.literal, b.literal));

/**
 * A `where` that picks the larger or the smaller of two values is one instruction. The two differ
 * only in their derivative at a tie, so this is for graphs that have been differentiated.
 */
export function choicesAsExtremes(outputs: readonly Tensor[]): Tensor[] {
  // On a small mesh, copying the graph takes longer than most runs gain.
  if (outputs.every(({ size }) => size < SMALLEST_TILED)) return [...outputs];
  return transform(outputs, ({ op }, [condition, ifTrue, ifFalse]) => {
    if (op !== 'where' || condition.op !== 'less') return undefined;
    const [low, high] = condition.args;
    if (isSame(ifTrue, high) && isSame(ifFalse, low)) return low.maximum(high);
    return isSame(ifTrue, low) && isSame(ifFalse, high) ? high.minimum(low) : undefined;
  });
}
