/* Changes to residuals, already over their sigma, that leave the cost half their sum of squares. */
import { type Stencil, applyStencils, where } from '../tensor/ops.js';
import type { Tensor } from '../tensor/tensor.js';

/** Residuals that follow one another in time or along a line, and the gap before each. */
export interface Sequence {
  indices: number[];
  gaps: number[];
}

/** Makes errors independent whose correlation is exp(-gap / scale). Repeats count as independent. */
export function decorrelate(
  residuals: Tensor,
  sequences: readonly Sequence[],
  scale: number,
): Tensor {
  const stencils = Array.from({ length: residuals.size }, (_, i): Stencil => [[i, 1]]);
  for (const { indices, gaps } of sequences) {
    indices.forEach((index, k) => {
      if (k === 0 || !(gaps[k] > 0)) return;
      const fresh = Math.sqrt(-Math.expm1((-2 * gaps[k]) / scale));
      stencils[index] = [
        [index, 1 / fresh],
        [indices[k - 1], -Math.exp(-gaps[k] / scale) / fresh],
      ];
    });
  }
  return applyStencils(residuals, stencils);
}

/** Beyond the threshold, the cost grows in proportion to the residual (Huber 1964). */
export function huber(residuals: Tensor, threshold: number): Tensor {
  const size = residuals.abs().maximum(threshold);
  const root = size
    .mul(2 * threshold)
    .sub(threshold ** 2)
    .sqrt();
  return where(size.greater(threshold), residuals.mul(root.div(size)), residuals);
}
