/* The fits of a twin experiment, each to noise of its own, and each a job. */
import { z } from 'zod';
import { normalSource, streamOf } from '../inverse/random.js';
import { sum } from '../inverse/statistics.js';
import { calibrateProblem } from './calibration.js';
import { sequencesOf } from './comparison.js';
import { isSpread } from './controls.js';
import { type JobKind, anyNumber, numbers } from './jobs/kind.js';
import type { StudyOptions } from './options.js';
import type { Problem } from './problem.js';
import type { Observation } from './requests.js';
import type { NumberResult, Result } from './result.js';
import { traceProblem } from './trace.js';
import { resultOf, scalarsOf } from './unknowns.js';

/** What is scored of a fit: each number and zone in turn, and each field or series. */
export interface Estimate {
  converged: boolean;
  scalars: Pick<NumberResult, 'value' | 'interval'>[];
  fields: { value: Float64Array; sd?: Float64Array }[];
}

/** Only the first repeat is reported in full, and only its warnings count. */
export async function fitNoisy(
  problem: Problem,
  exact: Float64Array,
  repeat: number,
  options: StudyOptions,
): Promise<Result> {
  const normal = normalSource(streamOf(problem.source.settings.seed, repeat));
  const values = Array.from(exact);
  const observations = problem.observations.map((each) =>
    withNoise(each, values.splice(0, each.samples.length), normal),
  );
  const noisy = { ...problem, observations, warn: repeat ? () => undefined : problem.warn };
  const trace = traceProblem(noisy, options, [], problem.trace);
  const reporting = repeat ? trace : traceProblem(noisy, options, [], problem.reporting);
  return (await calibrateProblem({ ...noisy, trace, reporting }, options)).result;
}

export function estimateIn({ controls }: Problem, { summary, fields }: Result): Estimate {
  return {
    converged: summary.status === 'converged',
    scalars: scalarsOf(controls).map((scalar) => {
      const { value, interval } = resultOf(summary, scalar);
      return { value, interval };
    }),
    fields: controls
      .filter(isSpread)
      .map(({ name }) => ({ value: fields[name].value, sd: fields[name].sd })),
  };
}

/** `maxIterations` is the case's. It is there because a journal lets that one value change. */
export const twinJobs: JobKind<{ exact: Float64Array; maxIterations: number }, number, Estimate> = {
  name: 'twin',
  schemas({ controls, observations }) {
    const end = anyNumber.nullable();
    const scalar = z.strictObject({ value: anyNumber, interval: z.tuple([end, end]).optional() });
    const field = z.strictObject({ value: numbers(), sd: numbers().optional() });
    return {
      shared: z.strictObject({
        exact: numbers(sum(observations.map(({ samples }) => samples.length))),
        maxIterations: z.int(),
      }),
      item: z.int().positive(),
      outcome: z.strictObject({
        converged: z.boolean(),
        scalars: z.array(scalar).length(scalarsOf(controls).length),
        fields: z.array(field).length(controls.filter(isSpread).length),
      }),
    };
  },
  async prepare(problem, { exact }) {
    const { cost, output, threads } = problem.jobs.options;
    return async (repeat) =>
      estimateIn(problem, await fitNoisy(problem, exact, repeat, { cost, output, threads }));
  },
};

function withNoise(observation: Observation, exact: number[], normal: () => number): Observation {
  const { samples, errors } = observation;
  const noise = samples.map(normal);
  const { axis, scale = 0 } = errors.correlation ?? {};
  for (const { indices, gaps } of axis ? sequencesOf(samples, axis) : []) {
    for (let k = 1; k < indices.length; k++) {
      const kept = gaps[k] > 0 ? Math.exp(-gaps[k] / scale) : 0;
      noise[indices[k]] =
        kept * noise[indices[k - 1]] + Math.sqrt(1 - kept ** 2) * noise[indices[k]];
    }
  }
  const noisy = samples.map((each, i) => ({ ...each, value: exact[i] + each.sigma * noise[i] }));
  return { ...observation, samples: noisy };
}
