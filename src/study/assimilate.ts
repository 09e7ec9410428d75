/* Cycled 4D-Var: a fit in each window in turn, and a forecast from the last. */
import type { Measurement } from '../case/observations.js';
import { Scaling } from '../inverse/control.js';
import { rootMeanSquare } from '../inverse/statistics.js';
import { addInitial, methodOf, withStepLimits } from './calibration.js';
import { collect, problemsOf } from './collect.js';
import { fittedSamples } from './comparison.js';
import { isSpread } from './controls.js';
import { fitTable, observationResult } from './fit.js';
import type { StudyOptions } from './options.js';
import type { Problem } from './problem.js';
import type { AssimilationResult, Result } from './result.js';
import { search } from './search.js';
import { scalarsOf } from './unknowns.js';
import { STATE_CONTROL, type Window, stateAfter, stateControlOf, windowOf } from './windows.js';

const MOST_WINDOWS = 10_000;

export async function assimilateProblem(problem: Problem, options: StudyOptions): Promise<Result> {
  const { controls, timing } = problem;
  const { ends, until } = planOf(problem);
  const stateControl = stateControlOf(problem);
  const starts = controls.map(({ start }) => start);
  const free = (await collect(problem, 'assimilate', starts, false, problem.trace)).result;

  const cycles: AssimilationResult['cycles'] = [];
  const simulated = new Map<Measurement, number>();
  let [before, latest, steps]: [Window['before'], Result | undefined, number] = [
    undefined,
    undefined,
    0,
  ];
  for (const [position, end] of ends.entries()) {
    const start = ends[position - 1] ?? timing.start;
    options.onProgress?.({ kind: 'task', task: 'windows', fraction: position / ends.length });
    const count = problem.observations
      .flatMap(fittedSamples)
      .filter(({ time }) => (time > start || !before) && time <= Math.min(end, until)).length;
    const part = windowOf(
      problem,
      { start, end, before },
      count ? stateControl : undefined,
      options,
    );
    let values = part.controls.map((control) => control.start);
    if (count) {
      const initial = await part.trace.objective.value(values);
      const { x, cost, iterations, converged } = await withStepLimits(part, () =>
        search(part, { method: methodOf(part), watches: false }),
      );
      values = new Scaling(part.controls).values(x);
      const numbers = scalarsOf(controls).map(({ label, control, index }) => [
        label,
        values[controls.indexOf(control)][index],
      ]);
      const outcome = { cost: { initial, final: cost }, iterations, converged };
      cycles.push({ start, end, count, ...outcome, values: Object.fromEntries(numbers) });
    }
    const { result } = await collect(part, 'assimilate', values, false);
    part.observations
      .flatMap(({ samples }) => samples)
      .forEach((sample, row) => simulated.set(sample, result.fit!.simulated[row] as number));
    // A later window also moves the past of a series, but the flow had the values of that time.
    for (const { name } of latest ? controls.filter(({ knots }) => knots) : []) {
      const { time, value } = result.fields[name];
      time.forEach((at, i) => at <= start && (value[i] = latest!.fields[name].value[i]));
    }
    before = { state: await stateAfter(part, values), values };
    [latest, steps] = [result, steps + result.summary.steps];
  }

  const result = latest!;
  const { summary } = result;
  const columns = problem.observations.map(({ samples }) =>
    Float64Array.from(samples, (sample) => simulated.get(sample)!),
  );
  const observations = problem.observations.map((each) => ({
    ...each,
    samples: each.samples.map((one) => ({ ...one, isHeldOut: one.isHeldOut || one.time > until })),
  }));
  const resultsOf = (values: Float64Array[]): Result['summary']['observations'] =>
    Object.fromEntries(
      observations.map((each, i) => [each.name, observationResult(each, values[i])]),
    );
  let row = 0;
  const freeColumns = columns.map(({ length }) =>
    (free.fit!.simulated as Float64Array).subarray(row, (row += length)),
  );
  const forecast = observations.flatMap(({ name, samples }, i) => {
    const errors = (values: Float64Array): number[] =>
      samples.flatMap(({ time, value }, k) => (time > until ? values[k] - value : []));
    const [own, unaided] = [columns[i], freeColumns[i]].map(errors);
    const scores = {
      count: own.length,
      rmse: rootMeanSquare(own),
      initialRmse: rootMeanSquare(unaided),
    };
    return own.length ? [[name, scores]] : [];
  });
  delete summary.controls[STATE_CONTROL];
  delete result.fields[STATE_CONTROL];
  // The cost and the ledger of the last window alone would mislead.
  Object.assign(summary, { cost: undefined, ledger: {}, steps, observations: resultsOf(columns) });
  summary.status = cycles.every(({ converged }) => converged) ? 'converged' : 'stopped';
  summary.assimilation = { until, cycles, forecast: Object.fromEntries(forecast) };
  result.fit = fitTable({ ...problem, observations }, columns);
  addInitial(result, {
    ...free,
    summary: { ...free.summary, observations: resultsOf(freeColumns) },
  });
  problemsOf.set(summary, problem);
  return result;
}

/** The end of each window, the forecast's included, after refusing what cannot be cycled. */
function planOf(problem: Problem): { ends: number[]; until: number } {
  const { source, timing, observations, controls, outputs } = problem;
  const given = source.settings.assimilation;
  const refuse = (path: readonly PropertyKey[], reason: string): never => {
    throw source.error(path, reason);
  };
  if (!given)
    return refuse(['assimilation'], 'this key is required, as in assimilation: { window: 1 h }');
  if (timing.isSteady || timing.averageFrom !== undefined)
    refuse(['time'], 'assimilation needs a run in time, with no average');
  if (problem.experiments.length) refuse(['experiments'], 'assimilation takes a single experiment');
  for (const { name } of observations.filter(({ statistic }) => statistic))
    refuse(['observations', name], 'a statistic of the whole run belongs to no window');
  for (const { subject } of controls.filter(
    (each) => isSpread(each) && !each.subject.settings.prior,
  ))
    refuse(
      subject.path,
      'say how far it may move in a window, as in prior: { sigma: ..., length: ... }',
    );
  if (!controls.length && !given.state)
    refuse(['assimilation'], 'there is nothing to update: add state, or controls');

  const times = observations.flatMap(fittedSamples).map(({ time }) => time);
  const until =
    given.until === undefined
      ? times.reduce((a, b) => Math.max(a, b), -Infinity)
      : source.time(['assimilation', 'until'], given.until);
  if (!times.some((time) => time <= until))
    refuse(
      ['observations'],
      'there is nothing to assimilate: no usable value precedes the forecast',
    );
  if (!(until > timing.start && until <= timing.end))
    refuse(['assimilation', 'until'], 'must lie within the run');
  const window = source.positiveAmount(['assimilation', 'window'], given.window, 's');
  const count = Math.max(Math.ceil((until - timing.start) / window - 1e-9), 1);
  if (count > MOST_WINDOWS)
    refuse(['assimilation', 'window'], `gives more than ${MOST_WINDOWS} windows`);
  const inner = Array.from({ length: count - 1 }, (_, i) => timing.start + (i + 1) * window);
  const ends = [...new Set([...inner, until, timing.end])];
  const lastStart = ends.at(-2) ?? timing.start;
  for (const { name } of outputs.filter(({ samples }) => samples[0].time < lastStart))
    refuse(['outputs', name], `an output must lie in the forecast, from ${lastStart} s`);
  if (problem.snapshotTimes.some((time) => time < lastStart))
    problem.warn(`snapshots: only those from ${lastStart} s on are written`);
  return { ends, until };
}
