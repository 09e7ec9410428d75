import { ComputationError } from '../errors.js';
import { Scaling } from '../inverse/control.js';
import { type Recall, afresh } from '../inverse/jacobian.js';
import type { Minimum } from '../inverse/minimise.js';
import { NO_SMOOTHING, type Smoothing, chooseSmoothing } from './automatic-weight.js';
import { type Approach, descentOf } from './descent.js';
import { runBatch } from './jobs/batch.js';
import type { Journal } from './journal.js';
import type { CalibrateOptions, StudyOptions } from './options.js';
import type { Problem } from './problem.js';
import { type Descent, otherStarts, startJobs } from './starts.js';

interface Log {
  smoothing: Smoothing;
  history: number[];
  failures: string[];
  /** How many times the weight was chosen. */
  rounds: number;
}

export interface Found extends Minimum, Log {
  /** Where each start ended, unless the model failed there. */
  ends: (Minimum | undefined)[];
}

export interface SearchOptions
  extends
    Pick<StudyOptions & CalibrateOptions, 'signal' | 'onProgress'>,
    Omit<Approach, 'smoothing'> {
  journal?: Journal;
}

/** While the weight is being chosen, a fit need not be finished. */
const ROUGH = { maxIterations: 30, tolerance: 1e-4 };
const MOST_ROUNDS = 6;
/** A weight that changes by less than this factor has settled. */
const SETTLED = 1.5;

/** Looks for the best controls: chooses any automatic weight, and descends from every start. */
export async function search(problem: Problem, options: SearchOptions): Promise<Found> {
  const { controls, trace, source } = problem;
  const { method, watches, journal, signal } = options;
  const { maxIterations, tolerance, starts } = source.settings.optimiser;
  const log: Log = { history: [], failures: [], smoothing: NO_SMOOTHING, rounds: 0 };
  let best = { x: new Scaling(controls).box.start, cost: Infinity };
  let [evaluations, shown] = [0, 0];
  const iterations = (): number => Math.max(log.history.length - 1, 0);
  const approach = (): Approach => ({
    method,
    watches,
    smoothing: log.rounds ? log.smoothing : undefined,
  });

  const recallOf = (stream: string): Recall => {
    const recall = journal?.stream(stream) ?? afresh;
    return (point, compute) =>
      recall(point, () => (signal?.aborted ? Promise.reject(signal.reason) : compute()));
  };
  const recall = recallOf('search');
  const show = (step: number, cost: number): void => {
    if (step > 0 || shown === 0)
      options.onProgress?.({ kind: 'iteration', iteration: shown++, cost });
  };
  const onIteration = (step: number, cost: number, x: Float64Array): void => {
    if (cost < best.cost) best = { x, cost };
    show(step, cost);
  };
  const record = (cost: number, step: number): void => {
    if (step > 0 || !log.history.length) log.history.push(cost);
  };
  const descend = async (limits: typeof ROUGH): Promise<Minimum> => {
    const minimum = await (
      await descentOf(problem, approach())
    )({
      ...limits,
      from: best.x,
      recall,
      onFailure: ({ message }) => log.failures.push(message),
      onIteration: (step, cost, x) => (record(cost, step), onIteration(step, cost, x)),
    });
    evaluations += minimum.evaluations;
    return minimum;
  };

  const descendFromAll = async (left: number): Promise<Found['ends']> => {
    const points = [best.x, ...otherStarts(problem, best.x)];
    const descents: Descent[] = [];
    const followed = new Set<number>();
    try {
      await runBatch(problem, startJobs, {
        shared: approach(),
        count: starts,
        item: (start) => ({ from: points[start], maxIterations: start ? maxIterations : left }),
        hooks: (start) => (
          followed.add(start),
          { recall: recallOf(`start ${start}`), onIteration }
        ),
        onOutcome(descent, start) {
          const { end, costs, failures } = (descents[start] = descent);
          if (!end && start === 0) throw new ComputationError(failures.at(-1));
          if (end && end.cost < best.cost) best = { x: end.x, cost: end.cost };
          if (!followed.has(start)) costs.forEach((cost, step) => show(step, cost));
        },
        journal,
        signal,
      });
    } finally {
      descents.forEach(({ end, costs, failures }) => {
        costs.forEach(record);
        log.failures.push(...(end ? failures : failures.slice(0, -1)));
        evaluations += end?.evaluations ?? 0;
      });
    }
    return descents.map(({ end }) => end);
  };

  try {
    const choosesWeight = trace.objective.residuals && controls.some(({ automatic }) => automatic);
    while (choosesWeight && iterations() < maxIterations) {
      const previous = log.smoothing.weight;
      const chosen = await chooseSmoothing(problem, best.x, recall).catch((error: unknown) => {
        if (!(error instanceof ComputationError)) throw error;
        problem.warn(`the weight of regularisation stays at ${previous}: ${error.message}`);
      });
      if (!chosen) break;
      const { weight } = (log.smoothing = chosen);
      log.rounds++;
      best.cost = Infinity;
      const hasSettled = weight <= SETTLED * previous && previous <= SETTLED * weight;
      const isShort = maxIterations - iterations() <= ROUGH.maxIterations;
      if (hasSettled || isShort || log.rounds === MOST_ROUNDS) break;
      await descend(ROUGH);
    }
    const left = maxIterations - iterations();
    const ends =
      starts > 1 ? await descendFromAll(left) : [await descend({ maxIterations: left, tolerance })];
    const winner = ends.reduce((a, b) => (b && b.cost < a!.cost ? b : a))!;
    return { ...winner, ...log, iterations: iterations(), evaluations, ends };
  } catch (error) {
    if (!signal?.aborted || error !== signal.reason) throw error;
    const stop = { converged: false, reason: 'it was interrupted' };
    return { ...best, ...log, ...stop, iterations: iterations(), evaluations, ends: [] };
  }
}
