import { dot } from '../tensor/dot.js';
import { Scaling } from './control.js';
import type { Objective } from './objective.js';
import { uniformSource } from './random.js';

export interface GradientComparison {
  /** The derivative along the tested direction, in the scaled variables. */
  exact: number;
  finiteDifference: number;
  relativeError: number;
  passed: boolean;
}

/** The cost is smooth only piecewise, so several steps are tried and the best counts. */
const TRIALS = {
  f64: { steps: [1e-6, 1e-7, 1e-5, 1e-8, 1e-4], good: 1e-6, allowed: 1e-3, roundOff: 1e-13 },
  f32: { steps: [1e-2, 3e-3, 3e-2], good: 1e-2, allowed: 5e-2, roundOff: 1e-6 },
};

/** A uniform field sits on the ties of every limiter, where no derivative exists. */
const NUDGE = 1e-3;

/** Compares the adjoint with central differences, along one direction for each control. */
export async function checkGradient(
  objective: Objective,
  precision: keyof typeof TRIALS,
): Promise<GradientComparison[]> {
  const { steps, good, allowed, roundOff } = TRIALS[precision];
  const scaling = new Scaling(objective.controls);
  const { lower, upper } = scaling.box;
  const random = uniformSource(1);
  const margin = Math.max(NUDGE, ...steps);
  const x = scaling
    .joined(({ start }) => (start.length > 1 ? NUDGE * (2 * random() - 1) : 0))
    .map((value, i) =>
      Math.min(
        Math.max(value, lower[i] + margin * (1 + random())),
        upper[i] - margin * (1 + random()),
      ),
    );
  const values = scaling.values(x);
  const { cost, gradient } = await objective.valueAndGradient(values);
  const scaled = scaling.gradient(values, gradient);

  const comparisons: GradientComparison[] = [];
  for (const control of objective.controls) {
    // Each variable goes uphill, so that the parts of the derivative do not cancel.
    const direction = scaling
      .joined((other) => (other === control ? 0.5 + random() / 2 : 0))
      .map((size, i) => (scaled[i] < 0 ? -size : size));
    const exact = dot(scaled, direction);
    const costAt = (step: number): Promise<number> =>
      objective.value(scaling.values(x.map((value, i) => value + step * direction[i])));
    let best = { finiteDifference: NaN, relativeError: Infinity };
    for (const step of steps) {
      const finiteDifference = ((await costAt(step)) - (await costAt(-step))) / (2 * step);
      const noise = (roundOff * Math.abs(cost)) / Math.max(...steps) / allowed;
      const size = Math.max(Math.abs(exact), Math.abs(finiteDifference), noise, Number.MIN_VALUE);
      const relativeError = Math.abs(exact - finiteDifference) / size;
      if (relativeError < best.relativeError) best = { finiteDifference, relativeError };
      if (relativeError < good) break;
    }
    comparisons.push({ exact, ...best, passed: best.relativeError <= allowed });
  }
  return comparisons;
}
