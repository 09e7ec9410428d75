/* The Gauss-Newton picture of a fit around its optimum. */
import { columnsAt, jacobianAt, project } from '../inverse/jacobian.js';
import { largestMagnitude } from '../inverse/optimiser.js';
import { type Posterior, condense, posteriorOf } from '../inverse/posterior.js';
import { MOST_FACTORED, type Prior, priorAt } from '../inverse/prior.js';
import { unitVector } from '../inverse/statistics.js';
import { concat } from '../tensor/ops.js';
import { type Tensor, tensor } from '../tensor/tensor.js';
import { dot } from '../tensor/dot.js';
import { type Smoothing, penaltiesOf } from './automatic-weight.js';
import { isSpread } from './controls.js';
import type { Problem } from './problem.js';
import type { Noise } from './residuals.js';
import type { Found } from './search.js';

export interface Linearised {
  method: 'jacobian' | 'low-rank';
  /** False if directions were left out that the data may constrain. */
  isComplete: boolean;
  /** The sum of their outer products is the Hessian of the misfit, in the scaled variables. */
  rows: Float64Array[];
  posterior: Posterior;
  /** The same without the priors of numbers and zones. */
  unaided: Posterior;
  /** The standard deviation that stands for no knowledge of a number. */
  vague: number;
  /** The gradient of each simulated value, where it is known, and of each output. */
  simulated?: Float64Array[];
  outputs: Float64Array[];
}

/** The optimiser's last Jacobian serves if it was taken this near, in the scaled variables. */
const NEAR = 0.01;
/** The whole Jacobian is taken for this many unknowns, and for more if the fit itself cost more. */
const COLUMNS = { always: 64, most: 200 };
/** A direction whose signal is below a tenth of the noise changes a variance by under 1 %. */
const WEAK = 0.01;

/** The residuals, every simulated value and every output, end to end. */
export function watched({ trace, observations, outputs }: Problem): Tensor {
  return concat([
    ...trace.residuals,
    ...observations.flatMap(({ name, samples }) => (samples.length ? trace.simulated[name] : [])),
    ...outputs.map(({ name }) => trace.outputs[name]),
  ]);
}

/** An automatic weight was chosen against the residuals as the fit weighed them. */
export function smoothingUnder(noise: Noise, { smoothing }: Found): Smoothing {
  const variance = noise.isEstimatedThroughout ? noise.estimate! ** 2 : 1;
  return { ...smoothing, weight: smoothing.weight / variance };
}

/** The share of a Jacobian that can be trusted. That of a steady flow is iterated to four digits. */
function accuracyOf({ engine, timing, experiments }: Problem): number {
  if (engine.backend.precision === 'f32') return 1e-3;
  const timings = [timing, ...experiments.map((each) => each.timing)];
  return timings.some(({ isSteady, spinUp }) => isSteady || spinUp === 'steady') ? 3e-4 : 1e-6;
}

export async function linearise(problem: Problem, found: Found, noise: Noise): Promise<Linearised> {
  const { controls, trace, source } = problem;
  const { objective } = trace;
  const { x, evaluations } = found;
  const { weights } = noise;
  // A posterior from random modes is less accurate, and needs a smaller range of variances.
  const vague = controls.every(({ start }) => start.length <= MOST_FACTORED) ? 1e3 : 30;
  const priorWith = (aids: boolean): Promise<Prior> => {
    const beliefs = controls.map((control) => {
      const { links } = control;
      if (!aids && !isSpread(control)) return { penalties: [], links, vague };
      const penalties = penaltiesOf(control, smoothingUnder(noise, found));
      if (control.subject.settings.prior) return { penalties, links, vague: Infinity };
      // A field that the data do not reach is taken to be uncertain by one large change.
      return { penalties, links, vague: isSpread(control) ? 1 : vague };
    });
    return priorAt(objective, beliefs, x);
  };
  const prior = await priorWith(true);
  const posteriors = async (
    rows: Float64Array[],
    images?: Float64Array[],
  ): Promise<Pick<Linearised, 'rows' | 'posterior' | 'unaided' | 'vague'>> => {
    const posterior = await posteriorOf(prior, rows, images);
    const isAided = controls.some((control) => !isSpread(control) && control.penalties.length);
    const unaided = isAided ? await posteriorOf(await priorWith(false), rows) : posterior;
    return { rows, posterior, unaided, vague };
  };

  const { uncertainty } = source.settings;
  const asked = typeof uncertainty === 'object' ? uncertainty.rank : undefined;
  const affordable = Math.min(Math.max(COLUMNS.always, evaluations), COLUMNS.most);
  if (found.jacobian || x.length <= (asked ?? affordable)) {
    const last = found.jacobian;
    const isNear = last && largestMagnitude(last.x.map((value, i) => value - x[i])) <= NEAR;
    const columns = isNear ? last.columns : await columnsAt(objective, watched(problem), x);
    const gradients = Array.from({ length: columns[0].length - weights.length }, (_, row) =>
      Float64Array.from(columns, (column) => column[weights.length + row]),
    );
    const weighted = columns.map((column) => weights.map((factor, i) => factor * column[i]));
    return {
      method: 'jacobian',
      isComplete: true,
      ...(await posteriors(condense(weighted, accuracyOf(problem)))),
      outputs: gradients.splice(gradients.length - problem.outputs.length),
      simulated: gradients,
    };
  }

  const jacobian = jacobianAt(objective, concat(trace.residuals).mul(tensor(weights)), x);
  const rank = asked ?? Math.min(Math.max(Math.round(evaluations / 4), 10), 50);
  const { rows, images, isComplete } = await project(jacobian, prior.covarianceTimes, {
    rank,
    weak: WEAK,
  });
  const outputs: Float64Array[] = [];
  for (const { name } of problem.outputs)
    outputs.push(
      await jacobianAt(objective, trace.outputs[name], x).transposedTimes(unitVector(1, 0)),
    );
  return { method: 'low-rank', isComplete, ...(await posteriors(rows, images)), outputs };
}

/**
 * The standard deviation of something with this gradient. Null if it comes mostly from the vague
 * prior of `free` variables, and so stands for no limit at all.
 */
export function deviationOf(
  gradient: Float64Array,
  { modes }: Posterior,
  free: readonly number[],
  vague: number,
): number | null {
  const loads = modes.map((mode) => dot(mode, gradient));
  const variance = dot(loads, loads);
  const covariances = free.map((i) =>
    loads.reduce((total, load, k) => total + load * modes[k][i], 0),
  );
  return dot(covariances, covariances) / vague ** 2 > variance / 2 ? null : Math.sqrt(variance);
}
