/* Descents from several starts, each of them a job. */
import { z } from 'zod';
import { ComputationError } from '../errors.js';
import { Scaling } from '../inverse/control.js';
import { METHODS, type MinimiseOptions, type Minimum } from '../inverse/minimise.js';
import { permutation, uniformSource } from '../inverse/random.js';
import { smoothingSchema } from './automatic-weight.js';
import { type Approach, descentOf } from './descent.js';
import { type JobKind, anyNumber, numbers } from './jobs/kind.js';
import type { Problem } from './problem.js';
import { scalarsOf } from './unknowns.js';

export interface Descent {
  /** Absent if the model failed, which the last of `failures` then explains. */
  end?: Minimum;
  /** At the start, and after each iteration. */
  costs: number[];
  failures: string[];
}

/** Without bounds, starts lie this far from the case's, in the scaled variables. */
const OPEN_REACH = 1.5;

export const startJobs: JobKind<
  Approach,
  { from: Float64Array; maxIterations: number },
  Descent,
  Pick<MinimiseOptions, 'recall' | 'onIteration'>
> = {
  name: 'start',
  schemas({ controls }) {
    const x = numbers(new Scaling(controls).box.start.length);
    const end = z.strictObject({
      x,
      cost: anyNumber,
      iterations: z.int(),
      evaluations: z.int(),
      converged: z.boolean(),
      reason: z.string(),
      jacobian: z.strictObject({ x, columns: z.array(numbers()) }).optional(),
    });
    return {
      shared: z.strictObject({
        method: z.enum(METHODS),
        watches: z.boolean(),
        smoothing: smoothingSchema.optional(),
      }),
      item: z.strictObject({ from: x, maxIterations: z.int() }),
      outcome: z.strictObject({
        end: end.optional(),
        costs: z.array(anyNumber),
        failures: z.array(z.string()),
      }),
    };
  },
  async prepare(problem, approach) {
    const descend = await descentOf(problem, approach);
    const { tolerance } = problem.source.settings.optimiser;
    return async (start, { recall, onIteration } = {}) => {
      const descent: Descent = { costs: [], failures: [] };
      const onFailure = ({ message }: Error): void => void descent.failures.push(message);
      try {
        descent.end = await descend({
          ...start,
          tolerance,
          recall,
          onFailure,
          onIteration(step, cost, x) {
            descent.costs.push(cost);
            onIteration?.(step, cost, x);
          },
        });
      } catch (error) {
        if (!(error instanceof ComputationError)) throw error;
        onFailure(error);
      }
      return descent;
    };
  },
};

/** A Latin hypercube over the bounds of the numbers and zones. */
export function otherStarts({ source, controls }: Problem, first: Float64Array): Float64Array[] {
  const { seed, optimiser } = source.settings;
  const { lower, upper } = new Scaling(controls).box;
  const uniform = uniformSource(seed);
  const points = Array.from({ length: optimiser.starts - 1 }, () => first.slice());
  for (const { variable } of scalarsOf(controls)) {
    const low = Number.isFinite(lower[variable]) ? lower[variable] : -OPEN_REACH;
    const high = Number.isFinite(upper[variable]) ? upper[variable] : OPEN_REACH;
    permutation(points.length, uniform).forEach((slot, start) => {
      points[start][variable] = low + ((high - low) * (slot + uniform())) / points.length;
    });
  }
  return points;
}
