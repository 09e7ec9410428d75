import { dot } from '../tensor/dot.js';

export function sum(values: Iterable<number>): number {
  let total = 0;
  for (const value of values) total += value;
  return total;
}

export function mean(values: ArrayLike<number> & Iterable<number>): number {
  return sum(values) / values.length;
}

export function rootMeanSquare(values: ArrayLike<number>): number {
  return Math.sqrt(dot(values, values) / values.length);
}

export function variance(values: ArrayLike<number> & Iterable<number>): number {
  const centre = mean(values);
  return sum(Array.from(values, (value) => (value - centre) ** 2)) / (values.length - 1);
}

export function quantile(values: ArrayLike<number>, share: number): number {
  const sorted = Float64Array.from(values).sort();
  const position = share * (sorted.length - 1);
  const [low, high] = [sorted[Math.floor(position)], sorted[Math.ceil(position)]];
  return low + (position % 1) * (high - low);
}

/** Adds `factor` times `other` to `target`, in place. */
export function addMultiple(target: Float64Array, factor: number, other: Float64Array): void {
  for (let i = 0; i < target.length; i++) target[i] += factor * other[i];
}

/** The sum of `vectors`, each times its weight. */
export function combine(
  vectors: readonly Float64Array[],
  weights: ArrayLike<number>,
): Float64Array {
  const total = new Float64Array(vectors[0].length);
  vectors.forEach((vector, k) => weights[k] && addMultiple(total, weights[k], vector));
  return total;
}

export function unitVector(length: number, index: number): Float64Array {
  return new Float64Array(length).fill(1, index, index + 1);
}

/** Half the width of a 95 % interval, in standard deviations: Student's t, by Fisher's series. */
export function coverageFactor(degreesOfFreedom = Infinity): number {
  const z = 1.959963984540054;
  const terms = [
    z,
    (z ** 3 + z) / 4,
    (5 * z ** 5 + 16 * z ** 3 + 3 * z) / 96,
    (3 * z ** 7 + 19 * z ** 5 + 17 * z ** 3 - 15 * z) / 384,
  ];
  if (degreesOfFreedom < 3) return degreesOfFreedom < 2 ? 12.706 : 4.303;
  return sum(terms.map((term, power) => term / degreesOfFreedom ** power));
}

/** The correlation, about zero, of values that are `lag` apart in the same sequence. */
export function autocorrelation(sequences: readonly Float64Array[], lag: number): number {
  const product = (apart: number): number =>
    sum(sequences.map((values) => dot(values.subarray(apart), values)));
  return product(lag) / product(0) || 0;
}

const LONGEST_LAG = 2000;

/** How many values in a row are worth one independent value. Correlations below `floor` are noise. */
export function correlationSpan(sequences: readonly Float64Array[], floor = 0): number {
  let span = 1;
  for (let lag = 1; lag < LONGEST_LAG; lag++) {
    const correlation = autocorrelation(sequences, lag);
    if (correlation <= floor) break;
    span += 2 * correlation;
  }
  return span;
}
