/* Observations made from a known truth, fitted, and the fit held against that truth. */
import { lineStencil } from '../inverse/basis.js';
import { Scaling } from '../inverse/control.js';
import { coverageFactor, mean, rootMeanSquare, sum } from '../inverse/statistics.js';
import { zip } from '../tensor/state.js';
import { collect } from './collect.js';
import { isSpread } from './controls.js';
import { runBatch } from './jobs/batch.js';
import { openJournal } from './journal.js';
import { type StudyOptions, type TwinOptions, checkedCount } from './options.js';
import { type CaseInput, type Problem, buildProblem } from './problem.js';
import type { Result, TwinScore } from './result.js';
import { type Estimate, estimateIn, fitNoisy, twinJobs } from './twin-fits.js';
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
  const withValues = async (values: Record<string, unknown>): Promise<Problem> => {
    // The case has given its warnings once.
    let isOpen = false;
    const problem = await buildProblem(input, {
      ...options,
      set: { ...set, ...values },
      onProgress: (progress) =>
        isOpen && progress.kind === 'warning' && options.onProgress?.(progress),
    });
    isOpen = true;
    return problem;
  };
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

  const exact = nature.fit!.simulated as Float64Array;
  const { maxIterations } = source.settings.optimiser;
  const own = { ...options, journal: undefined, onProgress: repeats > 1 ? undefined : onProgress };
  const startCost = (): Promise<number> =>
    problem.trace.objective.value(controls.map(({ start }) => start));
  const journal =
    options.journal && repeats > 1
      ? await openJournal(problem, options, await startCost())
      : undefined;
  let first!: Result;
  const fits = await runBatch(problem, twinJobs, {
    shared: { exact, maxIterations },
    count: repeats,
    item: (repeat) => repeat,
    first: async () => estimateIn(problem, (first = await fitNoisy(problem, exact, 0, own))),
    onOutcome: (_, __, fraction) => onProgress?.({ kind: 'task', task: 'twins', fraction }),
    journal,
  });

  const scores: Record<string, TwinScore> = {};
  for (const [k, scalar] of scalarsOf(controls).entries()) {
    const truth = resultOf(nature.summary, scalar).value;
    const results = fits.map(({ scalars }) => scalars[k]);
    const covers = ({ interval }: Estimate['scalars'][number]): number =>
      +((interval![0] ?? -Infinity) <= truth && truth <= (interval![1] ?? Infinity));
    scores[scalar.label] = {
      truth,
      ...errorsOf(results.map(({ value }) => value - truth)),
      initialRmse: Math.abs(scalar.control.start[scalar.index] - truth),
      coverage: results.every(({ interval }) => interval) ? mean(results.map(covers)) : null,
    };
  }
  for (const [k, { name }] of controls.filter(isSpread).entries()) {
    const truth = (first.fields[name].truth = truthOf(nature.fields[name], first.fields[name]));
    const off = (values: Float64Array): number[] =>
      Array.from(values, (value, i) => value - truth[i]);
    const tables = fits.map(({ fields }) => fields[k]);
    const covered = ({ value, sd }: (typeof tables)[number]): number =>
      mean(off(value).map((error, i) => +(Math.abs(error) <= coverageFactor() * sd![i])));
    scores[name] = {
      ...errorsOf(tables.flatMap(({ value }) => off(value))),
      initialRmse: rootMeanSquare(off(first.fields[name].initial)),
      coverage: tables.every(({ sd }) => sd) ? mean(tables.map(covered)) : null,
    };
  }
  const converged = fits.filter((fit) => fit.converged).length;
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
