/* Observations made from a known truth, fitted, and the fit held against that truth. */
import { lineStencil } from '../inverse/basis.js';
import { Scaling } from '../inverse/control.js';
import { runIndependently } from '../inverse/independent.js';
import { normalSource, streamOf } from '../inverse/random.js';
import { coverageFactor, mean, rootMeanSquare, sum } from '../inverse/statistics.js';
import { zip } from '../tensor/state.js';
import { calibrateProblem } from './calibration.js';
import { collect } from './collect.js';
import { sequencesOf } from './comparison.js';
import { isSpread } from './controls.js';
import { type StudyOptions, type TwinOptions, checkedCount } from './options.js';
import { type CaseInput, type Problem, buildProblem } from './problem.js';
import type { Observation } from './requests.js';
import type { NumberResult, Result, TwinScore } from './result.js';
import { traceProblem } from './trace.js';
import { physical, resultOf, scalarsOf } from './unknowns.js';

/** Without a truth of its own, a fit starts this far from the case, in the scaled variables. */
const DISPLACEMENT = 0.4;

/** The problem to fit, and the run that stands for nature. */
export async function openTwin(
  written: Problem,
  input: CaseInput,
  options: StudyOptions & TwinOptions,
): Promise<{ problem: Problem; nature: Result }> {
  const { truth = {}, set } = options;
  // The case has given its warnings once.
  const withValues = (values: Record<string, unknown>): Promise<Problem> =>
    buildProblem(input, { ...options, set: { ...set, ...values }, onProgress: undefined });
  const { source, controls, observations } = written;
  const vague = observations.find(({ samples }) => samples.some(({ hasSigma }) => !hasSigma));
  if (vague) throw source.error(['observations', vague.name], 'a twin needs sigma, to make noise');
  const runOf = async (problem: Problem): Promise<Result> => {
    const starts = problem.controls.map(({ start }) => start);
    return (await collect(problem, 'twin', starts, false, problem.trace)).result;
  };
  if (Object.keys(truth).length) {
    // The truth may lie outside the bounds.
    const open = controls.map(({ subject }) => ({ as: subject.settings.as, scale: 'linear' }));
    const names = controls.map(({ name }) => name);
    const nature = await runOf(await withValues({ ...truth, controls: zip(names, open) }));
    return { problem: written, nature };
  }
  const shaped = controls.find(({ subject }) => subject.settings.as !== 'number');
  if (shaped)
    throw source.error(
      shaped.subject.path,
      `say what the truth is, with --truth ${shaped.name}=VALUE`,
    );
  const { lower, upper } = new Scaling(controls).box;
  const starts = scalarsOf(controls).map((scalar, i) => {
    const move =
      upper[i] > -lower[i] ? Math.min(upper[i], DISPLACEMENT) : Math.max(lower[i], -DISPLACEMENT);
    return [scalar.label, physical(scalar, move)];
  });
  const problem = await withValues(Object.fromEntries(starts));
  return { problem, nature: await runOf(written) };
}

/** The result is that of the first fit, with scores over all of them. */
export async function fitTwins(
  problem: Problem,
  nature: Result,
  options: StudyOptions & TwinOptions,
): Promise<Result> {
  const { source, controls } = problem;
  const { repeats = 1, onProgress } = options;
  checkedCount('repeats', repeats, 1);
  const samples = problem.observations.flatMap((each) => each.samples);
  const { time, x } = nature.fit!;
  const isAlike = samples.every((each, i) => Object.is(each.time, time[i]) && each.x === x[i]);
  if (!isAlike || samples.length !== x.length)
    throw source.error(['observations'], 'the truth must be observed at the same places and times');

  const fits = await runIndependently(repeats, async (repeat) => {
    onProgress?.({ kind: 'task', task: 'twins', fraction: repeat / repeats });
    const normal = normalSource(streamOf(source.settings.seed, repeat));
    const exact = Array.from(nature.fit!.simulated as Float64Array);
    const observations = problem.observations.map((each) =>
      withNoise(each, exact.splice(0, each.samples.length), normal),
    );
    const noisy = { ...problem, observations };
    const trace = traceProblem(noisy, options, [], problem.trace);
    const reporting = repeat ? trace : traceProblem(noisy, options, [], problem.reporting);
    const quiet = repeats > 1 ? { ...options, onProgress: undefined } : options;
    const { result } = await calibrateProblem({ ...noisy, trace, reporting }, quiet);
    return repeat ? { summary: result.summary, fields: result.fields } : result;
  });

  const [first] = fits;
  const scores: Record<string, TwinScore> = {};
  for (const scalar of scalarsOf(controls)) {
    const truth = resultOf(nature.summary, scalar).value;
    const results = fits.map(({ summary }) => resultOf(summary, scalar));
    const covers = ({ interval }: NumberResult): number =>
      +((interval![0] ?? -Infinity) <= truth && truth <= (interval![1] ?? Infinity));
    scores[scalar.label] = {
      truth,
      ...errorsOf(results.map(({ value }) => value - truth)),
      initialRmse: Math.abs(scalar.control.start[scalar.index] - truth),
      coverage: results.every(({ interval }) => interval) ? mean(results.map(covers)) : null,
    };
  }
  for (const { name } of controls.filter(isSpread)) {
    const truth = (first.fields[name].truth = truthOf(nature.fields[name], first.fields[name]));
    const off = (values: Float64Array): number[] =>
      Array.from(values, (value, i) => value - truth[i]);
    const tables = fits.map(({ fields }) => fields[name]);
    const covered = ({ value, sd }: (typeof tables)[number]): number =>
      mean(off(value).map((error, i) => +(Math.abs(error) <= coverageFactor() * sd[i])));
    scores[name] = {
      ...errorsOf(tables.flatMap(({ value }) => off(value))),
      initialRmse: rootMeanSquare(off(tables[0].initial)),
      coverage: tables.every(({ sd }) => sd) ? mean(tables.map(covered)) : null,
    };
  }
  const converged = fits.filter(({ summary }) => summary.status === 'converged').length;
  const status = converged === repeats ? 'converged' : 'stopped';
  Object.assign(first.summary, {
    command: 'twin',
    status,
    twin: { repeats, converged, controls: scores },
  });
  // A fitted case would name the real observations, which this fit never saw.
  return { ...first, calibrated: undefined };
}

function errorsOf(errors: number[]): { bias: number; rmse: number } {
  return { bias: mean(errors), rmse: rootMeanSquare(errors) };
}

/** The true series may be given at other times than the fitted one. */
function truthOf(
  { time, value }: Result['fields'][string],
  fitted: Result['fields'][string],
): Float64Array {
  if (!time) return value;
  return fitted.time.map((at) =>
    sum(lineStencil(time, at).map(([i, weight]) => weight * value[i])),
  );
}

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
