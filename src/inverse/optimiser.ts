/** A box in the scaled variables, and where to start in it. */
export interface Box {
  start: Float64Array;
  lower: Float64Array;
  upper: Float64Array;
}

export interface OptimiserOptions {
  maxIterations: number;
  /** The search ends when an iteration lowers the cost by less than this share. */
  tolerance: number;
  /** Called at the start, as iteration 0, and after every accepted step. */
  onIteration?(iteration: number, cost: number, x: Float64Array): void;
}

export interface Optimum {
  x: Float64Array;
  cost: number;
  iterations: number;
  converged: boolean;
  reason: string;
}

export const REASONS = {
  settled: 'the cost no longer falls',
  flat: 'the gradient vanishes',
  exhausted: 'the limit on iterations was reached',
  blocked: 'every trial step made the model fail',
  stuck: 'no step along the gradient lowers the cost',
} as const;

/** A cost this far below the first is round-off. */
export const EXACT_FIT = 1e-20;

export function largestMagnitude(values: Float64Array): number {
  return values.reduce((largest, value) => Math.max(largest, Math.abs(value)), 0);
}

export function clampToBox(x: Float64Array, { lower, upper }: Box): Float64Array {
  // A step aimed at a bound can fall short of it by round-off.
  const isNear = (value: number, bound: number): boolean => Math.abs(value - bound) < 1e-13;
  return x.map((value, i) => {
    if (value < lower[i] || isNear(value, lower[i])) return lower[i];
    return value > upper[i] || isNear(value, upper[i]) ? upper[i] : value;
  });
}

/** The gradient without the parts that push against a bound. */
export function projectGradient(x: Float64Array, gradient: Float64Array, box: Box): Float64Array {
  return gradient.map((slope, i) => (x[i] === (slope > 0 ? box.lower : box.upper)[i] ? 0 : slope));
}
