/*
 * On a log scale, a value that the data push towards zero ends where it no longer acts, and the
 * linearised fit then knows nothing of it. One run further in shows what the data rule out.
 */
import { ComputationError } from '../errors.js';
import { Scaling } from '../inverse/control.js';
import { jacobianAt } from '../inverse/jacobian.js';
import { type Posterior, loadsOf } from '../inverse/posterior.js';
import { dot } from '../tensor/dot.js';
import { concat } from '../tensor/ops.js';
import type { Problem } from './problem.js';
import type { Scalar } from './unknowns.js';

interface LinearFit {
  x: Float64Array;
  residuals: Float64Array;
  weights: Float64Array;
  posterior: Posterior;
  /** The standard deviations that an interval reaches. */
  reach: number;
}

/** The share of its range within which a value counts as determined. */
const SHARE = 0.25;

/** A scaled value, a quarter of the way from the bound, if the data rule that out. */
export async function ruledOut(
  { controls, trace: { objective, residuals: parts } }: Problem,
  { variable }: Scalar,
  { x, residuals, weights, posterior, reach }: LinearFit,
): Promise<number | undefined> {
  const scaling = new Scaling(controls);
  const { lower, upper } = scaling.box;
  // At an upper bound, it is the reciprocal that goes towards zero.
  const [side, other] = x[variable] === lower[variable] ? [1, upper] : [-1, lower];
  const far = Number.isFinite(other[variable]) ? Math.exp(side * other[variable]) : 1 / SHARE;
  const probe = side * Math.log((1 - SHARE) * Math.exp(side * x[variable]) + SHARE * far);
  const output = concat(parts);
  try {
    const [moved] = await objective.evaluate([output], scaling.values(x.with(variable, probe)));
    const change = moved.map((value, i) => weights[i] * (value - residuals[i]));
    const pull = await jacobianAt(objective, output, x).transposedTimes(
      change.map((value, i) => weights[i] * value),
    );
    // What the other controls can make up for, with this one held.
    const loads = Float64Array.from(posterior.modes, (mode) => dot(mode, pull));
    const own = loadsOf(posterior, variable);
    const mended = dot(loads, loads) - dot(loads, own) ** 2 / dot(own, own);
    return dot(change, change) - mended > reach ** 2 ? probe : undefined;
  } catch (error) {
    if (error instanceof ComputationError) return undefined;
    throw error;
  }
}
