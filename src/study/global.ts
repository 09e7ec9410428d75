import { z } from 'zod';
import { ComputationError } from '../errors.js';
import { Scaling } from '../inverse/control.js';
import { type EvaluateStars, globalIndices } from '../inverse/global-sensitivity.js';
import { joinArrays } from '../pages.js';
import { zip } from '../tensor/state.js';
import { withStepLimits } from './calibration.js';
import { collect } from './collect.js';
import { isSpread } from './controls.js';
import { MOST_AT_ONCE, runBatch } from './jobs/batch.js';
import { type JobKind, numbers } from './jobs/kind.js';
import { openJournal } from './journal.js';
import { type GlobalOptions, type StudyOptions, checkedCount } from './options.js';
import type { Problem } from './problem.js';
import type { Result } from './result.js';
import { scalarsOf } from './unknowns.js';

/** The cost at some points of the unit cube. It is NaN where the model fails. */
export const pointJobs: JobKind<null, number[][], { costs: Float64Array; failures: string[] }> = {
  name: 'sample',
  schemas: ({ controls }) => ({
    shared: z.null(),
    item: z.array(z.array(z.number().min(0).max(1)).length(scalarsOf(controls).length)),
    outcome: z.strictObject({ costs: numbers(), failures: z.array(z.string()) }),
  }),
  async prepare({ controls, trace }) {
    const scaling = new Scaling(controls);
    const { start, lower, upper } = scaling.box;
    const scalars = scalarsOf(controls);
    return async (points) => {
      const [costs, failures] = [new Float64Array(points.length), [] as string[]];
      for (const [row, point] of points.entries()) {
        const x = start.slice();
        scalars.forEach(
          ({ variable: i }, k) => (x[i] = lower[i] + point[k] * (upper[i] - lower[i])),
        );
        costs[row] = await trace.objective.value(scaling.values(x)).catch((error: unknown) => {
          if (!(error instanceof ComputationError)) throw error;
          failures.push(error.message);
          return NaN;
        });
      }
      return { costs, failures };
    };
  },
};

/** Morris and Sobol indices of the cost, with numbers and zones spread evenly on their scales. */
export async function globalSensitivity(
  problem: Problem,
  options: GlobalOptions & StudyOptions,
): Promise<Result> {
  const { controls, source, warn } = problem;
  const { samples = 256, onProgress } = options;
  checkedCount('samples', samples, 8);
  const scaling = new Scaling(controls);
  const { start, lower, upper } = scaling.box;
  const scalars = scalarsOf(controls);
  if (scalars.length === 0)
    throw source.error(['controls'], 'a global sensitivity needs a number or zones to vary');
  const open = scalars.find(({ variable }) => !Number.isFinite(upper[variable] - lower[variable]));
  if (open)
    throw source.error(open.control.subject.path, 'a global sensitivity needs both of its bounds');
  for (const { name } of controls.filter(isSpread))
    warn(`controls.${name}: a field or a series keeps its value in a global sensitivity`);

  const { result } = await collect(problem, 'sensitivity', scaling.values(start), true);
  const journal = await openJournal(problem, options, result.summary.cost!.final);
  const runs = samples * (scalars.length + 2);
  const starsInJob = Math.ceil(samples / MOST_AT_ONCE);
  let failures: string[] = [];
  const evaluate: EvaluateStars = async (pointsOf) => {
    const outcomes = await runBatch(problem, pointJobs, {
      shared: null,
      count: Math.ceil(samples / starsInJob),
      item(job) {
        const length = Math.min(starsInJob, samples - job * starsInJob);
        return Array.from({ length }, (_, i) => pointsOf(job * starsInJob + i)).flat();
      },
      onOutcome: (_, __, fraction) => onProgress?.({ kind: 'task', task: 'runs', fraction }),
      journal,
    });
    failures = outcomes.flatMap((outcome) => outcome.failures);
    return joinArrays(outcomes.map(({ costs }) => costs));
  };
  const { indices, used, mean, variance } = await withStepLimits(problem, () =>
    globalIndices(evaluate, scalars.length, samples, source.settings.seed),
  );
  const failed = `the model failed in ${failures.length} of ${runs} runs`;
  if (used < samples / 2)
    throw new ComputationError(`${failed}, so narrow the bounds; first, ${failures[0]}`);
  if (failures.length) warn(`${failed}, which biases the indices; first, ${failures[0]}`);
  const labels = scalars.map(({ label }) => label);
  result.summary.global = { samples: used, runs, mean, variance, controls: zip(labels, indices) };
  return result;
}
