import { ComputationError } from '../errors.js';
import { Scaling } from '../inverse/control.js';
import { runIndependently } from '../inverse/independent.js';
import type { Recall } from '../inverse/jacobian.js';
import { type Method, type Minimum, minimise } from '../inverse/minimise.js';
import type { Objective } from '../inverse/objective.js';
import { MOST_FACTORED, priorAt } from '../inverse/prior.js';
import { permutation, uniformSource } from '../inverse/random.js';
import type { Tensor } from '../tensor/tensor.js';
import { NO_SMOOTHING, type Smoothing, chooseSmoothing, penaltiesOf } from './automatic-weight.js';
import type { CalibrateOptions, StudyOptions } from './options.js';
import type { Problem } from './problem.js';
import { scalarsOf } from './unknowns.js';

interface Log {
  smoothing: Smoothing;
  history: number[];
  failures: Error[];
  /** How many times the weight was chosen. */
  rounds: number;
}

export interface Found extends Minimum, Log {
  /** Where each start ended, unless the model failed there. */
  ends: (Minimum | undefined)[];
}

export interface SearchOptions extends Pick<
  StudyOptions & CalibrateOptions,
  'signal' | 'onProgress'
> {
  method: Method;
  recall: Recall;
  alongside?: Tensor;
}

/** While the weight is being chosen, a fit need not be finished. */
const ROUGH = { maxIterations: 30, tolerance: 1e-4 };
const MOST_ROUNDS = 6;
/** A weight that changes by less than this factor has settled. */
const SETTLED = 1.5;
/** Without bounds, starts lie this far from the case's, in the scaled variables. */
const OPEN_REACH = 1.5;

/** Looks for the best controls: chooses any automatic weight, and descends from every start. */
export async function search(problem: Problem, options: SearchOptions): Promise<Found> {
  const { controls, trace, source } = problem;
  const { maxIterations, tolerance, starts } = source.settings.optimiser;
  const { box } = new Scaling(controls);
  const log: Log = { history: [], failures: [], smoothing: NO_SMOOTHING, rounds: 0 };
  let best = { x: box.start, cost: Infinity };
  let [iterations, evaluations] = [0, 0];

  const interruption = new Error('it was interrupted');
  const recall: Recall = (point, compute) =>
    options.recall(point, () =>
      options.signal?.aborted ? Promise.reject(interruption) : compute(),
    );
  const preconditioner = await preconditionerOf(problem);
  let objective: Objective = trace.objective;
  const descend = (from: Float64Array, limits: typeof ROUGH): Promise<Minimum> =>
    minimise(objective, {
      ...options,
      ...limits,
      from,
      preconditioner,
      recall,
      onFailure: (error) => log.failures.push(error),
      onIteration: (step, cost, x) => {
        if (cost < best.cost) best = { x, cost };
        if (step === 0 && log.history.length) return;
        iterations = log.history.push(cost) - 1;
        options.onProgress?.({ kind: 'iteration', iteration: iterations, cost });
      },
    }).then((minimum) => ((evaluations += minimum.evaluations), minimum));

  try {
    const choosesWeight = objective.residuals && controls.some(({ automatic }) => automatic);
    while (choosesWeight && iterations < maxIterations) {
      const previous = log.smoothing.weight;
      const chosen = await chooseSmoothing(problem, best.x, recall).catch((error: unknown) => {
        if (!(error instanceof ComputationError)) throw error;
        problem.warn(`the weight of regularisation stays at ${previous}: ${error.message}`);
      });
      if (!chosen) break;
      const { weight } = (log.smoothing = chosen);
      const penalties = controls.flatMap((control) => penaltiesOf(control, log.smoothing));
      objective = objective.ofResiduals([...trace.residuals, ...penalties]);
      log.rounds++;
      best.cost = Infinity;
      const hasSettled = weight <= SETTLED * previous && previous <= SETTLED * weight;
      const isShort = maxIterations - iterations <= ROUGH.maxIterations;
      if (hasSettled || isShort || log.rounds === MOST_ROUNDS) break;
      await descend(best.x, ROUGH);
    }
    const points = [best.x, ...otherStarts(problem, best.x)];
    const spent = iterations;
    const ends = await runIndependently(starts, (start) =>
      descend(points[start], {
        maxIterations: maxIterations - (start ? 0 : spent),
        tolerance,
      }).catch((error: unknown) => {
        if (start === 0 || !(error instanceof ComputationError)) throw error;
        return undefined;
      }),
    );
    const winner = ends.reduce((a, b) => (b && b.cost < a!.cost ? b : a))!;
    return { ...winner, ...log, iterations, evaluations, ends };
  } catch (error) {
    if (error !== interruption) throw error;
    const stop = { converged: false, reason: interruption.message };
    return { ...best, ...log, ...stop, iterations, evaluations, ends: [] };
  }
}

/** A Latin hypercube over the bounds of the numbers and zones. */
function otherStarts({ source, controls }: Problem, first: Float64Array): Float64Array[] {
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

/** The modes of the priors, if one has a correlation length and they are few enough to store. */
async function preconditionerOf({ controls, trace }: Problem): Promise<Float64Array[] | undefined> {
  const { start } = new Scaling(controls).box;
  const isCorrelated = controls.some(({ subject }) => subject.settings.prior?.length !== undefined);
  if (!isCorrelated || start.length > MOST_FACTORED) return undefined;
  const beliefs = controls.map(({ penalties, links, subject }) => ({
    links,
    penalties,
    vague: subject.settings.prior ? Infinity : 1,
  }));
  return (await priorAt(trace.objective, beliefs, start)).modes();
}
