import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import { ComputationError } from '../errors.js';
import type { Tensor } from '../tensor/tensor.js';
import { dot } from '../tensor/dot.js';
import type { Links } from './basis.js';
import { Scaling } from './control.js';
import { jacobianAt } from './jacobian.js';
import type { Objective } from './objective.js';
import { uniformSource } from './random.js';
import { probe, solverOf } from './sparse.js';
import { addMultiple, combine, unitVector } from './statistics.js';

/** What is believed of one control before any data. */
interface Belief {
  penalties: readonly Tensor[];
  /** Which of its unknowns are neighbours. */
  links(): Links;
  /** A standard deviation in the scaled variables, for whatever the penalties leave free. */
  vague: number;
}

/** A Gaussian in the scaled variables, of which only the covariance matters. */
export interface Prior {
  covarianceTimes(vector: Float64Array): Promise<Float64Array>;
  /** Vectors whose outer products add up to the covariance. */
  modes(): Promise<Float64Array[]>;
  /** False if some modes are random draws, so that the sum is an estimate. */
  isExact: boolean;
}

/** The covariance of a control with more unknowns than this is never formed. */
export const MOST_FACTORED = 500;
const MOST_SPARSE = 1e5;
const MOST_STORED = 2e7;
const DRAWS = 48;

/** The penalties of all controls, linearised at `x`. */
export async function priorAt(
  objective: Objective,
  beliefs: readonly Belief[],
  x: Float64Array,
): Promise<Prior> {
  const { offsets } = new Scaling(objective.controls);
  const partOf = (vector: Float64Array, k: number): Float64Array =>
    vector.slice(offsets[k], offsets[k + 1]);
  const blocks: Prior[] = [];
  for (const [k, belief] of beliefs.entries()) {
    const own = partOf(x, k);
    const precision = precisionOf(objective, k, belief, own);
    const isSmall = own.length <= MOST_FACTORED && own.length * x.length <= MOST_STORED;
    blocks.push(isSmall ? await factored(precision) : await sparse(precision, belief, k));
  }
  return {
    isExact: blocks.every(({ isExact }) => isExact),
    async covarianceTimes(vector) {
      const product = new Float64Array(x.length);
      for (const [k, block] of blocks.entries())
        product.set(await block.covarianceTimes(partOf(vector, k)), offsets[k]);
      return product;
    },
    async modes() {
      const all: Float64Array[] = [];
      for (const [k, block] of blocks.entries()) {
        for (const mode of await block.modes()) {
          all.push(new Float64Array(x.length));
          all.at(-1)!.set(mode, offsets[k]);
        }
      }
      return all;
    },
  };
}

interface Precision {
  size: number;
  times(vector: Float64Array): Promise<Float64Array>;
  /** A random vector whose covariance is this matrix. */
  draw(noise: () => number): Promise<Float64Array>;
}

function precisionOf(
  objective: Objective,
  position: number,
  { penalties, vague }: Belief,
  x: Float64Array,
): Precision {
  const alone = penalties.length
    ? objective.ofResiduals(penalties, [objective.controls[position]])
    : undefined;
  const jacobian = alone && jacobianAt(alone, alone.residuals!, x);
  return {
    size: x.length,
    async times(vector) {
      const product = vector.map((value) => value / vague ** 2);
      if (jacobian)
        addMultiple(product, 1, await jacobian.transposedTimes(await jacobian.times(vector)));
      return product;
    },
    async draw(noise) {
      const drawn = x.map(() => noise() / vague);
      const weights = new Float64Array(jacobian?.rowCount ?? 0).map(noise);
      if (jacobian) addMultiple(drawn, 1, await jacobian.transposedTimes(weights));
      return drawn;
    },
  };
}

/** The modes are the rows of the inverse of Cholesky's factor. */
async function factored({ size, times }: Precision): Promise<Prior> {
  const columns: Float64Array[] = [];
  for (let i = 0; i < size; i++) columns.push(await times(unitVector(size, i)));
  // The library wants exact symmetry, and round-off must not make a stiff penalty indefinite.
  const entry = (i: number, j: number): number =>
    (columns[i][j] + columns[j][i]) * (i === j ? 0.5 + 1e-13 : 0.5);
  const matrix = new Matrix(columns.map((_, i) => columns.map((_, j) => entry(i, j))));
  const factor = new CholeskyDecomposition(matrix).lowerTriangularMatrix;
  const modes: Float64Array[] = [];
  for (let i = 0; i < size; i++) {
    const mode = unitVector(size, i);
    modes.forEach((known, j) => factor.get(i, j) && addMultiple(mode, -factor.get(i, j), known));
    modes.push(mode.map((value) => value / factor.get(i, i)));
  }
  return {
    isExact: true,
    modes: async () => modes,
    covarianceTimes: async (vector) =>
      combine(
        modes,
        modes.map((mode) => dot(mode, vector)),
      ),
  };
}

async function sparse(precision: Precision, belief: Belief, seed: number): Promise<Prior> {
  const { size, times, draw } = precision;
  const links = belief.penalties.length ? belief.links : () => ({ from: [], to: [] });
  const solve = size <= MOST_SPARSE && solverOf(await probe(size, links(), times));
  if (!solve)
    throw new ComputationError(`a field of ${size} unknowns is too large; give it a spacing`);
  return {
    isExact: false,
    covarianceTimes: async (vector) => solve(vector),
    async modes() {
      // Signs, as against normal numbers, give the variance of independent unknowns exactly.
      const uniform = uniformSource(seed);
      const sign = (): number => (uniform() < 0.5 ? -1 : 1) / Math.sqrt(DRAWS);
      const modes: Float64Array[] = [];
      while (modes.length < DRAWS) modes.push(solve(await draw(sign)));
      return modes;
    },
  };
}
