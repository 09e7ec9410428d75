import { levenbergMarquardt as libraryStep } from 'ml-levenberg-marquardt';
import { ComputationError } from '../errors.js';
import { dot } from '../tensor/dot.js';
import {
  type Box,
  EXACT_FIT,
  type OptimiserOptions,
  type Optimum,
  REASONS,
  clampToBox,
  largestMagnitude,
  projectGradient,
} from './optimiser.js';

interface LeastSquares {
  /** Undefined if the model failed. */
  residuals(x: Float64Array): Promise<Float64Array | undefined>;
  /** The exact Jacobian, one column a variable. */
  jacobian(x: Float64Array): Promise<Float64Array[]>;
}

/** The scaled variables are of order one; the linear model is not trusted further than this. */
const LARGEST_MOVE = 1.5;
const FIRST_DAMPING = 1e-3;
const SMALLEST_MOVE = 1e-11;

/** A bore that passes a gauge ripples the cost. Moves this long step over such ripples. */
const LEAPS = [0.1, -0.1, 0.3, -0.3];

interface Point {
  x: Float64Array;
  /** Undefined if the model failed. */
  residuals?: Float64Array;
  cost: number;
}

/**
 * Minimises half the sum of squared residuals within bounds. The library takes each step; it is
 * synchronous and never takes a step back, so this loop evaluates, accepts and sets the damping
 * (Nielsen 1999).
 */
export async function levenbergMarquardt(
  problem: LeastSquares,
  box: Box,
  { maxIterations, tolerance, onIteration }: OptimiserOptions,
): Promise<Optimum> {
  const visit = async (from: Float64Array, move: (i: number) => number): Promise<Point> => {
    const x = clampToBox(
      from.map((value, i) => value + move(i)),
      box,
    );
    const residuals = await problem.residuals(x);
    return { x, residuals, cost: residuals ? dot(residuals, residuals) / 2 : Infinity };
  };
  let here = await visit(box.start, () => 0);
  const firstCost = here.cost;
  let damping: number | undefined;
  let isRippled = false;

  /** A better point, or the reason why there is none. */
  const descend = async (): Promise<Point | string> => {
    const { x, cost } = here;
    const columns = await problem.jacobian(x);
    const pull = projectGradient(
      x,
      Float64Array.from(columns, (column) => dot(column, here.residuals!)),
      box,
    );
    const free = [...x.keys()].filter((i) => pull[i] !== 0);
    if (free.length === 0) return REASONS.flat;
    const curvature = Math.max(...free.map((i) => dot(columns[i], columns[i])));
    damping ??= FIRST_DAMPING * curvature;
    let rejected: Point | undefined;
    for (let growth = 2; ; damping *= growth) {
      damping = Math.max(damping, Number.MIN_VALUE);
      // Past an overflow every step comes out as zero, which would pass for convergence.
      if (!Number.isFinite(damping + curvature))
        throw new ComputationError(
          'the Jacobian is singular or too large to solve for a step; check the sigmas and the bounds, or use optimiser.method: lbfgsb',
        );
      const step = dampedStep(x, here.residuals!, columns, free, box, damping);
      // Controls that act alike make the equations singular, until the damping rises above round-off.
      if (!step) continue;
      const { move, predicted } = step;
      if (largestMagnitude(move) > Math.max(LARGEST_MOVE, largestMagnitude(x) / 2)) continue;
      // Cutting a step off at a bound can spoil it; a shorter one turns towards the gradient.
      if (predicted <= 0 && largestMagnitude(pull) / damping > SMALLEST_MOVE) continue;
      if (largestMagnitude(move) < SMALLEST_MOVE || (rejected && predicted < tolerance * cost)) {
        return rejected?.cost === Infinity ? REASONS.blocked : REASONS.settled;
      }
      const trial = await visit(x, (i) => move[i]);
      const gain = (cost - trial.cost) / predicted;
      // A fall near the tolerance may be lost in noise, which is no sign of ripples.
      const isTelling = largestMagnitude(move) < LEAPS[0] / 2 && predicted > 100 * tolerance * cost;
      isRippled ||= isTelling && Math.abs(gain - 1) > 0.5;
      if (gain > 0) {
        damping *= Math.max(1 / 10, 1 - (2 * gain - 1) ** 3);
        return trial;
      }
      rejected = trial;
      growth *= 2;
    }
  };

  const leap = async (): Promise<Point | undefined> => {
    let best = here;
    for (const variable of here.x.keys()) {
      for (const length of LEAPS) {
        const trial = await visit(here.x, (i) => (i === variable ? length : 0));
        if (trial.cost < best.cost) best = trial;
      }
    }
    damping = undefined;
    return best.cost < (1 - tolerance) * here.cost ? best : undefined;
  };

  let slowIterations = 0;
  for (let iterations = 0; ; iterations++) {
    const { x, cost } = here;
    const finish = (converged: boolean, reason: string): Optimum => ({
      x,
      cost,
      iterations,
      converged,
      reason,
    });
    onIteration?.(iterations, cost, x);
    if (cost <= EXACT_FIT * firstCost) return finish(true, REASONS.settled);
    if (iterations >= maxIterations) return finish(false, REASONS.exhausted);
    const found = slowIterations < 2 ? await descend() : REASONS.settled;
    const next = typeof found === 'string' ? (isRippled ? await leap() : undefined) : found;
    if (!next) return finish(found !== REASONS.blocked, found as string);
    slowIterations = cost - next.cost < tolerance * cost ? slowIterations + 1 : 0;
    here = next;
  }
}

/** The library's step on the linearised residuals, with the fall that it promises; none if singular. */
function dampedStep(
  x: Float64Array,
  residuals: Float64Array,
  columns: Float64Array[],
  free: number[],
  box: Box,
  damping: number,
): { move: Float64Array; predicted: number } | undefined {
  // The library wants two points or more, so an empty row is added.
  const rows = Array.from({ length: residuals.length + 1 }, (_, row) =>
    free.map((i) => columns[i][row] ?? 0),
  );
  try {
    const { parameterValues, parameterError } = libraryStep(
      { x: [...rows.keys()], y: rows.map((_, row) => -(residuals[row] ?? 0)) },
      (step) => (row) => dot(rows[row], step),
      {
        initialValues: free.map(() => 0),
        minValues: free.map((i) => box.lower[i] - x[i]),
        maxValues: free.map((i) => box.upper[i] - x[i]),
        jacobianFunction: () => (row) => rows[row],
        damping,
        maxIterations: 1,
        errorTolerance: 0,
      },
    );
    const move = new Float64Array(x.length);
    free.forEach((i, k) => (move[i] = parameterValues[k]));
    const predicted = (dot(residuals, residuals) - parameterError) / 2;
    return move.every(Number.isFinite) ? { move, predicted } : undefined;
  } catch (error) {
    if (/singular/i.test((error as Error).message)) return undefined;
    throw error;
  }
}
