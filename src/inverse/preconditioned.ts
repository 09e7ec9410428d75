import { dot } from '../tensor/dot.js';
import { type CostAndGradient, lbfgsb } from './lbfgsb.js';
import type { Box, OptimiserOptions, Optimum } from './optimiser.js';
import { combine } from './statistics.js';

/**
 * L-BFGS in the amplitudes of a prior's modes, where the prior is a sphere and smooth changes come
 * first. Bounds are no box in those, so a search that meets one goes on in the plain variables.
 */
export async function preconditionedLbfgs(
  evaluate: (x: Float64Array) => Promise<CostAndGradient>,
  box: Box,
  modes: readonly Float64Array[],
  options: OptimiserOptions,
): Promise<Optimum> {
  const pointOf = (amplitudes: Float64Array): Float64Array =>
    combine(modes, amplitudes).map((change, i) => box.start[i] + change);
  const zeros = new Float64Array(modes.length);
  const open = {
    start: zeros,
    lower: zeros.map(() => -Infinity),
    upper: zeros.map(() => Infinity),
  };
  const outside = new Error('a trial point is outside the bounds');
  const inModes = async (amplitudes: Float64Array): Promise<CostAndGradient> => {
    const x = pointOf(amplitudes);
    if (x.some((value, i) => value < box.lower[i] || value > box.upper[i])) throw outside;
    const { cost, gradient } = await evaluate(x);
    return { cost, gradient: Float64Array.from(modes, (mode) => dot(mode, gradient)) };
  };
  let [reached, done] = [box.start, 0];
  try {
    const optimum = await lbfgsb(inModes, open, {
      ...options,
      onIteration: (iteration, cost, amplitudes) => {
        [reached, done] = [pointOf(amplitudes), iteration];
        options.onIteration?.(iteration, cost, reached);
      },
    });
    return { ...optimum, x: pointOf(optimum.x) };
  } catch (error) {
    if (error !== outside) throw error;
  }
  const rest = await lbfgsb(
    evaluate,
    { ...box, start: reached },
    {
      ...options,
      maxIterations: options.maxIterations - done,
      onIteration: (iteration, cost, x) =>
        iteration && options.onIteration?.(done + iteration, cost, x),
    },
  );
  return { ...rest, iterations: done + rest.iterations };
}
