/* The chains that draw from a posterior, each of them a job. */
import { z } from 'zod';
import { ComputationError } from '../errors.js';
import { Scaling } from '../inverse/control.js';
import { type Chain, type Target, sampleChain } from '../inverse/hamiltonian.js';
import { streamOf } from '../inverse/random.js';
import { concat } from '../tensor/ops.js';
import { tensor } from '../tensor/tensor.js';
import { type Smoothing, penaltiesOf, smoothingSchema } from './automatic-weight.js';
import { type JobKind, numbers } from './jobs/kind.js';
import { MOST_COUNT } from './options.js';

/** The posterior to draw from, with its peak and a guess of its covariance. */
export interface Density {
  /** Of the residuals. */
  weights: Float64Array;
  smoothing: Smoothing;
  peak: Float64Array;
  modes: Float64Array[];
}

export const chainJobs: JobKind<Density, { chain: number; samples: number }, Chain> = {
  name: 'chain',
  schemas({ controls, trace }) {
    const x = numbers(new Scaling(controls).box.start.length);
    return {
      shared: z.strictObject({
        weights: numbers(concat(trace.residuals).size),
        smoothing: smoothingSchema,
        peak: x,
        modes: z.array(x),
      }),
      item: z.strictObject({ chain: z.int(), samples: z.int().positive().max(MOST_COUNT) }),
      outcome: z.strictObject({ draws: z.array(x), acceptance: z.number(), divergences: z.int() }),
    };
  },
  async prepare({ controls, trace, source }, { weights, smoothing, peak, modes }) {
    const scaling = new Scaling(controls);
    const objective = trace.objective.ofResiduals([
      concat(trace.residuals).mul(tensor(weights)),
      ...controls.flatMap((control) => penaltiesOf(control, smoothing)),
    ]);
    const target: Target = {
      box: { ...scaling.box, start: peak },
      modes,
      async evaluate(x) {
        const values = scaling.values(x);
        try {
          const { cost, gradient } = await objective.valueAndGradient(values);
          return { cost, gradient: scaling.gradient(values, gradient) };
        } catch (error) {
          if (!(error instanceof ComputationError)) throw error;
          return { cost: Infinity, gradient: x.map(() => NaN) };
        }
      },
    };
    return ({ chain, samples }) =>
      sampleChain(target, samples, streamOf(source.settings.seed, chain));
  },
};
