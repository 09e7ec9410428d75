import { ComputationError } from '../errors.js';
import { Scaling } from '../inverse/control.js';
import { globalIndices } from '../inverse/global-sensitivity.js';
import { zip } from '../tensor/state.js';
import { withStepLimits } from './calibration.js';
import { collect } from './collect.js';
import { isSpread } from './controls.js';
import { type GlobalOptions, type StudyOptions, checkedCount } from './options.js';
import type { Problem } from './problem.js';
import type { Result } from './result.js';
import { scalarsOf } from './unknowns.js';

/** Morris and Sobol indices of the cost, with numbers and zones spread evenly on their scales. */
export async function globalSensitivity(
  problem: Problem,
  { samples = 256, onProgress }: GlobalOptions & StudyOptions,
): Promise<Result> {
  const { controls, source, trace, warn } = problem;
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
  const failures: Error[] = [];
  let runs = 0;
  const evaluate = async (point: number[]): Promise<number> => {
    const x = start.slice();
    scalars.forEach(({ variable: i }, k) => (x[i] = lower[i] + point[k] * (upper[i] - lower[i])));
    onProgress?.({ kind: 'task', task: 'runs', fraction: ++runs / samples / (point.length + 2) });
    return trace.objective.value(scaling.values(x)).catch((error: unknown) => {
      if (!(error instanceof ComputationError)) throw error;
      failures.push(error);
      return NaN;
    });
  };
  const { indices, used, mean, variance } = await withStepLimits(problem, () =>
    globalIndices(evaluate, scalars.length, samples, source.settings.seed),
  );
  const failed = `the model failed in ${failures.length} of ${runs} runs`;
  if (used < samples / 2)
    throw new ComputationError(`${failed}, so narrow the bounds; first, ${failures[0].message}`);
  if (failures.length) warn(`${failed}, which biases the indices; first, ${failures[0].message}`);
  const labels = scalars.map(({ label }) => label);
  result.summary.global = { samples: used, runs, mean, variance, controls: zip(labels, indices) };
  return result;
}
