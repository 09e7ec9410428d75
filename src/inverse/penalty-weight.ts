/* The weight of a penalty in a linear problem, from the spectrum of its signal. */
import { dot } from '../tensor/dot.js';
import type { Projection } from './jacobian.js';
import { eigenpairs } from './posterior.js';
import { addMultiple, combine, sum } from './statistics.js';

/** Weights are tried over this many powers of ten, below the one that would flatten all. */
const DECADES = 12;
const STEPS_PER_DECADE = 20;

/** A direction of the data, the variance that the prior gives it, and the data's part along it. */
interface Pattern {
  vector: Float64Array;
  strength: number;
  amount: number;
}

/** The fit at one weight. `misfit` and `penalty` are sums of squares, the latter weighted. */
interface Point {
  weight: number;
  misfit: number;
  penalty: number;
  /** How many patterns the data determine. */
  determined: number;
}

export interface WeightChoice {
  weight: number;
  rule: 'evidence' | 'l-curve';
  /** The logarithm of the data's probability at the most probable weight, up to a constant. */
  evidence: number;
}

/**
 * `data` are the measurements less the start's values, over sigma, and `reached` the residuals of
 * the best fit so far. If the closest sensible fit leaves independent errors, the weight is the
 * most probable one. If not, the model's own error would be fitted, and the L-curve decides.
 */
export function chooseLinearWeight(
  projection: Projection,
  data: Float64Array,
  reached: Float64Array,
  isCorrelated: (residuals: Float64Array) => boolean,
): WeightChoice {
  const patterns = patternsOf(projection, data);
  if (patterns.length === 0) return { weight: 0, rule: 'evidence', evidence: -Infinity };
  let residuals: Float64Array = data.slice();
  const fitted = combine(
    patterns.map(({ vector }) => vector),
    patterns.map(({ amount }) => amount),
  );
  addMultiple(residuals, -1, combine(projection.directions, fitted));
  // A few directions may explain less than the optimiser has.
  if (dot(reached, reached) < dot(residuals, residuals)) residuals = reached;
  const unexplained = dot(residuals, residuals);

  const curve = Array.from({ length: DECADES * STEPS_PER_DECADE + 1 }, (_, step): Point => {
    const weight = patterns[0].strength * 10 ** (step / STEPS_PER_DECADE - DECADES);
    const total = (term: (left: number, square: number) => number): number =>
      sum(patterns.map(({ strength, amount }) => term(weight / (weight + strength), amount ** 2)));
    return {
      weight,
      misfit: unexplained + total((left, square) => square * left ** 2),
      penalty: total((left, square) => square * left * (1 - left)),
      determined: total((left) => 1 - left),
    };
  });
  const probable = mostProbable(curve, data.length);
  const { weight, misfit, penalty } = curve[probable];
  const narrowing = sum(patterns.map(({ strength }) => Math.log1p(strength / weight)));
  const evidence = -(data.length * Math.log(misfit + penalty) + narrowing) / 2;
  const left = patterns.map(({ strength, amount }) => (amount * weight) / (weight + strength));
  const remaining = combine(
    projection.directions,
    combine(
      patterns.map(({ vector }) => vector),
      left,
    ),
  );
  if (residuals !== reached) addMultiple(remaining, 1, residuals);
  const corner = isCorrelated(residuals === reached ? reached : remaining)
    ? cornerOf(curve.slice(probable))
    : undefined;
  return corner
    ? { weight: corner.weight, rule: 'l-curve', evidence }
    : { weight, rule: 'evidence', evidence };
}

function patternsOf(
  { directions, rows, images, isComplete }: Projection,
  data: Float64Array,
): Pattern[] {
  if (rows.length === 0) return [];
  const signal = rows.map((a, i) =>
    rows.map((b, j) => (dot(a, images[j]) + dot(b, images[i])) / 2),
  );
  const significant = (): ReturnType<typeof eigenpairs> =>
    eigenpairs(signal).filter(({ value }, _, [first]) => value > 1e-14 * first.value);
  const pairs = isComplete ? [] : significant();
  // A Lanczos process that was cut short would claim to fit all the data. This takes out what its
  // last direction adds, and leaves the true residual of the others (Gauss-Radau quadrature).
  const last = rows.length - 1;
  if (pairs.length === rows.length)
    signal[last][last] -= 1 / sum(pairs.map(({ value, vector }) => vector[last] ** 2 / value));
  const along = directions.map((direction) => dot(direction, data));
  return significant()
    .slice(0, isComplete ? undefined : last)
    .map(({ value, vector }) => ({ vector, strength: value, amount: dot(vector, along) }));
}

/**
 * The evidence is largest, with the size of the errors unknown too, where the penalty for each
 * determined pattern equals the variance of the errors (MacKay 1992).
 */
function mostProbable(curve: readonly Point[], count: number): number {
  const balances = curve.map(
    ({ misfit, penalty, determined }) =>
      penalty / determined / (misfit / (count - determined)) || 0,
  );
  const first = balances.findIndex((balance) => balance >= 1);
  return first < 0 ? balances.indexOf(Math.max(...balances)) : first;
}

/**
 * The sharpest bend of log size against log misfit (Hansen and O'Leary 1993), up to where the
 * curve first lies flatter than the diagonal.
 */
function cornerOf(curve: readonly Point[]): Point | undefined {
  let best = { point: undefined as Point | undefined, curvature: 0 };
  const angle = ({ penalty, misfit }: Point): number => Math.atan2(penalty, misfit);
  for (let i = 1; i < curve.length && curve[i - 1].penalty < curve[i - 1].misfit; i++) {
    const [from, to] = [curve[i - 1], curve[i]];
    const length = Math.hypot(
      Math.log(to.misfit / from.misfit),
      Math.log(to.penalty / to.weight / (from.penalty / from.weight)),
    );
    const curvature = (angle(to) - angle(from)) / length;
    if (curvature > best.curvature) best = { point: to, curvature };
  }
  return best.point;
}
