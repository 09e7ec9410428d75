import { permutation, uniformSource } from './random.js';
import { mean, variance } from './statistics.js';

export interface GlobalIndices {
  /** Sobol's shares of the variance: from this input alone, and with all its interactions. */
  first: number;
  total: number;
  /** Their standard errors, by the bootstrap. Evenly spread points do better than this. */
  firstError: number;
  totalError: number;
  /** Morris's mean size and standard deviation of the slope, over the input's whole range. */
  muStar: number;
  sigma: number;
}

/** The function at two points, and at the first with each input in turn taken from the second. */
interface Star {
  centre: number;
  other: number;
  arms: number[];
  moves: number[];
}

/** Gives the function's values at the points of every star, end to end. */
export type EvaluateStars = (pointsOf: (star: number) => number[][]) => Promise<Float64Array>;

const RESAMPLES = 100;

/**
 * Indices of a function on the unit cube, from `count` × (`size` + 2) values. The radial design
 * serves both methods (Campolongo, Saltelli and Cariboni 2011). A value that is NaN voids its star.
 */
export async function globalIndices(
  evaluate: EvaluateStars,
  size: number,
  count: number,
  seed: number,
): Promise<{ indices: GlobalIndices[]; used: number; mean: number; variance: number }> {
  const uniform = uniformSource(seed);
  const axes = primes(2 * size).map((base) => scrambledHalton(base, uniform));
  const endsOf = (index: number): number[][] =>
    [0, 1].map((side) => axes.filter((_, axis) => axis % 2 === side).map((axis) => axis(index)));
  const found = await evaluate((index) => {
    const [a, b] = endsOf(index);
    return [a, b, ...b.map((value, i) => a.with(i, value))];
  });
  const all = Array.from({ length: count }, (_, index): Star => {
    const [a, b] = endsOf(index);
    const [centre, other, ...arms] = found.subarray(index * (size + 2), (index + 1) * (size + 2));
    return { centre, other, arms, moves: b.map((value, i) => value - a[i]) };
  });
  const stars = all.filter(({ centre, other, arms }) =>
    [centre, other, ...arms].every(Number.isFinite),
  );
  const resamples = Array.from({ length: RESAMPLES }, () =>
    stars.map(() => stars[Math.floor(uniform() * stars.length)]),
  );
  const indices = Array.from({ length: size }, (_, i): GlobalIndices => {
    const again = resamples.map((each) => sobol(each, i));
    const slopes = stars.map(({ centre, arms, moves }) => (arms[i] - centre) / moves[i]);
    return {
      ...sobol(stars, i),
      firstError: Math.sqrt(variance(again.map(({ first }) => first))),
      totalError: Math.sqrt(variance(again.map(({ total }) => total))),
      muStar: mean(slopes.map(Math.abs)),
      sigma: Math.sqrt(variance(slopes)),
    };
  });
  const values = valuesOf(stars);
  return { indices, used: stars.length, mean: mean(values), variance: variance(values) };
}

function valuesOf(stars: readonly Star[]): number[] {
  return stars.flatMap(({ centre, other }) => [centre, other]);
}

/** The estimators of Saltelli et al. (2010) and of Jansen (1999). */
function sobol(stars: readonly Star[], i: number): { first: number; total: number } {
  const values = valuesOf(stars);
  const [middle, spread] = [mean(values), variance(values) || Infinity];
  return {
    first: mean(stars.map((star) => (star.other - middle) * (star.arms[i] - star.centre))) / spread,
    total: mean(stars.map((star) => (star.arms[i] - star.centre) ** 2)) / (2 * spread),
  };
}

function primes(count: number): number[] {
  const found: number[] = [];
  for (let number = 2; found.length < count; number++)
    if (found.every((prime) => number % prime)) found.push(number);
  return found;
}

/** One axis of Halton's sequence, with each digit shuffled so that large bases do not align. */
function scrambledHalton(base: number, uniform: () => number): (index: number) => number {
  const digits = Math.ceil(32 / Math.log2(base));
  const shuffles = Array.from({ length: digits }, () => permutation(base, uniform));
  return (index) =>
    shuffles.reduce(
      (total, shuffle, place) =>
        total + shuffle[Math.floor(index / base ** place) % base] / base ** (place + 1),
      0,
    );
}
