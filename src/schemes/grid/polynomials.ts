/* The numbers behind stencils. Lengths are in cells, and a polynomial lists its lowest power first. */
import { addN } from '../../tensor/ops.js';
import type { Tensor } from '../../tensor/tensor.js';

export type Polynomial = number[];

/** Whether a grid's values stand for the centres of the cells, or for their means. */
export type Holding = 'points' | 'averages';

export function range(first: number, count: number): number[] {
  return Array.from({ length: count }, (_, i) => first + i);
}

export function valueOf(polynomial: Polynomial, x: number): number {
  return polynomial.reduceRight((value, coefficient) => value * x + coefficient, 0);
}

export function derivativeOf(polynomial: Polynomial, times = 1): Polynomial {
  if (times === 0) return polynomial;
  return derivativeOf(polynomial, times - 1)
    .map((coefficient, power) => coefficient * power)
    .slice(1);
}

export function integralOf(polynomial: Polynomial, from: number, to: number): number {
  const primitive = [0, ...polynomial.map((coefficient, power) => coefficient / (power + 1))];
  return valueOf(primitive, to) - valueOf(primitive, from);
}

export function productOf(a: Polynomial, b: Polynomial): Polynomial {
  return range(0, Math.max(a.length + b.length - 1, 0)).map((power) =>
    a.reduce((sum, coefficient, i) => sum + coefficient * (b[power - i] ?? 0), 0),
  );
}

/** For each node, the polynomial that is 1 there and 0 at the others. */
export function lagrangeBasis(nodes: readonly number[]): Polynomial[] {
  return nodes.map((node) => {
    const others = nodes.filter((other) => other !== node);
    const scale = others.reduce((product, other) => product * (node - other), 1);
    return others
      .reduce((product, other) => productOf(product, [-other, 1]), [1])
      .map((coefficient) => coefficient / scale);
  });
}

/** The same for `count` cells side by side, the first centred on `first`. */
export function cellBasis(first: number, count: number, holding: Holding): Polynomial[] {
  if (holding === 'points') return lagrangeBasis(range(first, count));
  // The running sum of the means is known at the faces, and its slope has those means.
  const slopes = lagrangeBasis(range(first - 0.5, count + 1)).map((each) => derivativeOf(each));
  return range(0, count).map((cell) =>
    range(0, count).map((power) =>
      slopes.slice(cell + 1).reduce((sum, slope) => sum + slope[power], 0),
    ),
  );
}

/** The Gauss-Legendre rule across a cell. Its weights add up to 1. */
export function gaussRule(count: number): { places: number[]; weights: number[] } {
  const legendre = derivativeOf(
    range(0, count).reduce((product) => productOf(product, [-0.25, 0, 1]), [1]),
    count,
  );
  const polished = (guess: number): number =>
    range(0, 8).reduce((x) => x - valueOf(legendre, x) / valueOf(derivativeOf(legendre), x), guess);
  const roots = range(0, count).map((i) =>
    polished(-0.5 * Math.cos((Math.PI * (i + 0.75)) / (count + 0.5))),
  );
  // Symmetric to the last digit, so that terms which should cancel do.
  const places = roots.map((root, i) => (root - roots[count - 1 - i]) / 2);
  const areas = lagrangeBasis(places).map((each) => integralOf(each, -0.5, 0.5));
  return { places, weights: areas.map((area, i) => (area + areas[count - 1 - i]) / 2) };
}

/** Weights this small are round-off of an exact zero. */
const ZERO_WEIGHT = 1e-13;

export function weighted(values: readonly Tensor[], weights: readonly number[]): Tensor {
  return addN(weights.map((each, i) => (Math.abs(each) < ZERO_WEIGHT ? 0 : values[i].mul(each))));
}

/** The weighted sum of each value less the one at `base`. It is exactly zero if all are equal. */
export function weightedChange(
  values: readonly Tensor[],
  weights: readonly number[],
  base: Tensor,
): Tensor {
  return weighted(
    values.map((value) => value.sub(base)),
    weights,
  );
}

/** From each value to the next. */
export function differences(values: readonly Tensor[]): Tensor[] {
  return values.slice(1).map((value, i) => value.sub(values[i]));
}
