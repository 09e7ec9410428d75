import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { dot } from '../tensor/dot.js';
import type { Prior } from './prior.js';
import { addMultiple, combine } from './statistics.js';

/** The eigenvalues of a symmetric matrix, largest first, each with its vector. */
export function eigenpairs(matrix: number[][]): { value: number; vector: Float64Array }[] {
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(new Matrix(matrix), {
    assumeSymmetric: true,
  });
  return realEigenvalues
    .map((value, i) => ({ value, vector: Float64Array.from(eigenvectorMatrix.getColumn(i)) }))
    .sort((a, b) => b.value - a.value);
}

/**
 * A few rows with the same Hessian JᵀJ as a Jacobian's columns. Whatever is below `accuracy` of
 * the rest is round-off, and is dropped: with tiny errors it would pass for information.
 */
export function condense(columns: readonly Float64Array[], accuracy: number): Float64Array[] {
  const lengths = columns.map((column) => Math.sqrt(dot(column, column)));
  const faint = accuracy ** 1.5 * Math.max(...lengths);
  const inverses = lengths.map((length) => (length > faint ? 1 / length : 0));
  const cosines = columns.map((a, i) =>
    columns.map((b, j) => dot(a, b) * (inverses[i] * inverses[j])),
  );
  return eigenpairs(cosines)
    .filter(({ value }) => value > accuracy ** 2)
    .map(({ value, vector }) => vector.map((part, i) => Math.sqrt(value) * part * lengths[i]));
}

/** A Gaussian prior, narrowed by data whose Hessian is the sum of the outer products of `rows`. */
export interface Posterior {
  /** Vectors whose outer products add up to the covariance. */
  modes: Float64Array[];
  priorModes: Float64Array[];
  /** For each variable, the share of its value that comes from the data and not from the prior. */
  resolution: Float64Array;
}

/**
 * Takes the rows in one at a time, and keeps the covariance as a square root, which stays
 * accurate when the data are a billion times sharper than the prior (Potter's update).
 * `images` are the prior covariance times each row, if they are known.
 */
export async function posteriorOf(
  prior: Pick<Prior, 'isExact' | 'modes'> & Partial<Prior>,
  rows: readonly Float64Array[],
  images: Float64Array[] = [],
): Promise<Posterior> {
  const priorModes = await prior.modes();
  const modes = priorModes.map((mode) => mode.slice());
  for (const row of prior.isExact ? [] : rows.slice(images.length))
    images.push(await prior.covarianceTimes!(row));
  // Random modes give a poor covariance, so the exact one is kept too, as a list of corrections.
  const corrections: Float64Array[] = [];
  const covarianceTimesRow = (k: number): Float64Array => {
    const along = (vector: Float64Array): number => dot(vector, rows[k]);
    if (prior.isExact) return combine(modes, modes.map(along));
    return combine([images[k], ...corrections], [1, ...corrections.map((each) => -along(each))]);
  };
  rows.forEach((row, k) => {
    const gain = covarianceTimesRow(k);
    const loads = modes.map((mode) => dot(mode, row));
    const total = 1 + (prior.isExact ? dot(loads, loads) : Math.max(dot(gain, row), 0));
    modes.forEach((mode, i) => addMultiple(mode, -loads[i] / (total + Math.sqrt(total)), gain));
    corrections.push(gain.map((value) => value / Math.sqrt(total)));
  });
  const resolution = new Float64Array(modes[0].length);
  rows.forEach((row, k) =>
    covarianceTimesRow(k).forEach((value, i) => (resolution[i] += value * row[i])),
  );
  return { modes, priorModes, resolution };
}

/** How far one variable moves with each mode. The length of this is its standard deviation. */
export function loadsOf({ modes }: Posterior, variable: number): Float64Array {
  return Float64Array.from(modes, (mode) => mode[variable]);
}

export function correlationOf(a: Float64Array, b: Float64Array): number {
  return Math.min(Math.max(dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b)) || 0, -1), 1);
}
