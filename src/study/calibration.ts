import { ComputationError } from '../errors.js';
import { Scaling } from '../inverse/control.js';
import { defaultMethod } from '../inverse/minimise.js';
import { calibratedCase } from './calibrated-case.js';
import { collect } from './collect.js';
import { costInDoublePrecision } from './double-check.js';
import { addErrorBars } from './error-bars.js';
import { openJournal } from './journal.js';
import type { CalibrateOptions, StudyOptions } from './options.js';
import type { Problem } from './problem.js';
import type { Result, Summary } from './result.js';
import { type Found, type SearchOptions, search } from './search.js';
import { physical, scalarsOf } from './unknowns.js';

/** A trial run that takes this many times the first one's steps has blown up. */
const STEP_ALLOWANCE = 50;

/** Runs `work` with a limit on the steps of each march, which a first run must have set. */
export function withStepLimits<Outcome>(
  { trace }: Problem,
  work: () => Promise<Outcome>,
): Promise<Outcome> {
  const { loops } = trace.simulation;
  for (const loop of loops) loop.stepLimit = STEP_ALLOWANCE * loop.steps + 10_000;
  return work().finally(() => loops.forEach((loop) => (loop.stepLimit = Infinity)));
}

export function methodOf({ source, trace: { objective } }: Problem): SearchOptions['method'] {
  const { method = defaultMethod(objective) } = source.settings.optimiser;
  if (method === 'lbfgsb' || objective.residuals) return method;
  throw source.error(['optimiser', 'method'], 'this method needs the built-in cost; use lbfgsb');
}

/** Fits the controls, and says how well the observations determine them. */
export async function calibrateProblem(
  problem: Problem,
  options: StudyOptions & CalibrateOptions,
): Promise<{ result: Result; found: Found }> {
  const { source, warn, trace, controls } = problem;
  const method = methodOf(problem);
  for (const { system } of [problem, ...problem.experiments]) {
    if (system.discontinuity)
      warn(`the cost is not continuous, so the fit may stop early: ${system.discontinuity}`);
  }
  const starts = controls.map(({ start }) => start);
  const before = (await collect(problem, 'calibrate', starts, false, trace)).result;
  const initial = before.summary.cost!.final;
  const journal = await openJournal(problem, options, initial);
  const watches = Boolean(trace.objective.residuals);
  const found = await withStepLimits(problem, () =>
    search(problem, { ...options, method, journal, watches }),
  );
  const { failures, iterations, evaluations, reason, history } = found;
  if (failures.length) {
    warn(
      `the model failed at ${failures.length} trial point(s), and the optimiser backed off; first, ${failures[0]}`,
    );
  }

  const values = new Scaling(controls).values(found.x);
  const { result, states } = await collect(problem, 'calibrate', values, true);
  const { summary } = result;
  summary.status = found.converged ? 'converged' : 'stopped';
  summary.cost = { initial, ...summary.cost! };
  summary.cost.finalF64 = await costInDoublePrecision(problem, options, values, summary.cost);
  const failedTrials = failures.length;
  summary.optimiser = { method, iterations, evaluations, failedTrials, reason, history };
  if (found.ends.length > 1) summary.optimiser.starts = startsOf(problem, found);
  if (found.smoothing.weight) {
    const { rule, weight, order, length } = found.smoothing;
    summary.regularisation = {
      controls: controls.filter(({ automatic }) => automatic).map(({ name }) => name),
      rule,
      weight,
      order,
      length,
      penalty: Number.isFinite(found.cost) ? Math.max(found.cost - summary.cost.final, 0) : 0,
      rounds: found.rounds,
    };
  }
  addInitial(result, before);
  for (const { control, gradient } of states) {
    if (iterations === 0 && gradient?.every((slope) => slope === 0))
      warn(`controls.${control.name}: the cost does not depend on it here`);
  }
  if (watches && source.settings.uncertainty && !options.signal?.aborted) {
    await addErrorBars(problem, found, result).catch((error: unknown) => {
      if (!(error instanceof ComputationError)) throw error;
      warn(`there are no error bars: ${error.message}`);
    });
  }
  const alarms = summary.uncertainty?.findings.filter(({ kind }) => kind !== 'field') ?? [];
  summary.warnings = [...summary.warnings, ...alarms.map(({ message }) => message)];
  return { result: { ...result, calibrated: calibratedCase(problem, states) }, found };
}

/** Puts what was simulated before the fit beside what is simulated after it. */
export function addInitial({ summary, fit, fields }: Result, before: Result): void {
  for (const [name, entry] of Object.entries(summary.observations)) {
    const { rmse, heldOut } = before.summary.observations[name];
    entry.initialRmse = rmse;
    if (entry.heldOut) entry.heldOut.initialRmse = heldOut!.rmse;
  }
  if (fit) fit.initial = before.fit!.simulated;
  for (const [name, table] of Object.entries(fields)) table.initial = before.fields[name].value;
}

/** Ends whose costs differ by less than this are equally probable, near enough. */
const SAME_COST = { absolute: 0.5, relative: 1e-3 };

function startsOf(
  { controls, warn }: Problem,
  { ends, cost }: Found,
): NonNullable<Summary['optimiser']>['starts'] {
  const margin = SAME_COST.absolute + SAME_COST.relative * Math.abs(cost);
  const worse = ends.filter((end) => !end || end.cost > cost + margin).length;
  if (worse)
    warn(`${worse} of ${ends.length} starts failed or ended at a higher cost than the best`);
  return ends.map((end) => ({
    cost: end?.cost ?? null,
    values: Object.fromEntries(
      end
        ? scalarsOf(controls).map((each) => [each.label, physical(each, end.x[each.variable])])
        : [],
    ),
  }));
}
