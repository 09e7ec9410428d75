/* Weighted essentially non-oscillatory reconstruction from the means of an odd number of cells. */
import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import { addN, where } from '../../tensor/ops.js';
import { type Operand, type Tensor, scalar } from '../../tensor/tensor.js';
import {
  type Polynomial,
  cellBasis,
  derivativeOf,
  integralOf,
  productOf,
  range,
  valueOf,
  weighted,
  weightedChange,
  differences,
} from './polynomials.js';

/** Turns ideal weights and indicators of roughness into weights, which need not add up to 1. */
export type Weighting = (inputs: {
  ideal: number[];
  roughness: Tensor[];
  epsilon: Operand;
  stencil: readonly Tensor[];
}) => Tensor[];

export interface Weno {
  weighting: Weighting;
  /** The square of a change that is too small to count as rough. */
  epsilon: Operand;
}

/** Of the whole stencil, and of a higher order than each part's (Castro, Costa and Don 2011). */
function globalRoughness(roughness: Tensor[]): Tensor {
  const k = roughness.length;
  const outer = roughness[0].sub(roughness[k - 1]);
  if (k % 2 || k === 2) return outer.abs();
  return roughness[0]
    .add(roughness[k - 1])
    .sub(roughness[1].add(roughness[k - 2]))
    .abs();
}

function highestDifference(values: readonly Tensor[]): Tensor {
  if (values.length === 1) return values[0];
  return highestDifference(differences(values));
}

/** A stencil with less than this share of TENO's measure is dropped. */
const TENO_CUT_OFF = 1e-6;

export const WEIGHTINGS = {
  linear: ({ ideal }) => ideal.map(scalar),
  /** Jiang and Shu (1996). */
  js: ({ ideal, roughness, epsilon }) =>
    roughness.map((each, r) => each.add(epsilon).reciprocal().square().mul(ideal[r])),
  /** Borges et al. (2008), with the power 2. */
  z: ({ ideal, roughness, epsilon }) =>
    roughness.map((each, r) =>
      globalRoughness(roughness).div(each.add(epsilon)).square().add(1).mul(ideal[r]),
    ),
  /** Yamaleev and Carpenter's, as in Ghosh and Constantinescu (2016, eqs. 24 and 25). */
  yc: ({ ideal, roughness, epsilon, stencil }) => {
    const whole = highestDifference(stencil).square();
    return roughness.map((each, r) => whole.div(each.add(epsilon)).square().add(1).mul(ideal[r]));
  },
  /** Navas-Montilla (2015, eqs. 5.17 and 5.18): the power fades where the outer parts agree. */
  pw: ({ ideal, roughness, epsilon }) => {
    const [first, last] = [roughness[0], roughness.at(-1)!];
    const total = first.add(last).add(epsilon);
    const power = first
      .sub(last)
      .div(total)
      .pow(20)
      .mul(1 - roughness.length);
    return roughness.map((each, r) =>
      each.add(epsilon).div(total).log().mul(power).exp().mul(ideal[r]),
    );
  },
  /** Fu, Hu and Adams (2016), as Navas-Montilla and Echeverribar (2023, eqs. 31 to 33) use it. */
  teno: ({ ideal, roughness, epsilon }) => {
    const least = roughness.reduce((a, b) => a.minimum(b)).add(epsilon);
    const measures = roughness.map((each) => least.div(each.add(epsilon)).pow(6));
    const threshold = addN(measures).mul(TENO_CUT_OFF);
    return measures.map((each, r) => where(each.less(threshold), 0, ideal[r]));
  },
} satisfies Record<string, Weighting>;

/** For each part of a stencil of 2k - 1 cells, from the left: a polynomial for each of its cells. */
function partsOf(k: number): Polynomial[][] {
  return range(1 - k, k).map((first) => cellBasis(first, k, 'averages'));
}

/** The shares of the parts that give the whole stencil's value at a position. */
function idealWeights(k: number, position: number): number[] {
  const whole = cellBasis(1 - k, 2 * k - 1, 'averages').map((each) => valueOf(each, position));
  const parts = partsOf(k).map((part) => part.map((each) => valueOf(each, position)));
  const ideal: number[] = [];
  for (let r = 0; r < k; r++) {
    const taken = ideal.reduce(
      (sum, weight, earlier) => sum + weight * parts[earlier][r - earlier],
      0,
    );
    ideal.push((whole[r] - taken) / parts[r][0]);
  }
  return ideal;
}

/** Jiang and Shu's indicator of each part, as the weights of sums whose squares add up to it. */
function roughnessForms(k: number): number[][][] {
  const powers = range(1, k - 1).map((power) => range(0, k).map((i) => +(i === power)));
  const overlap = (a: Polynomial, b: Polynomial): number =>
    range(1, k - 1).reduce(
      (sum, n) => sum + integralOf(productOf(derivativeOf(a, n), derivativeOf(b, n)), -0.5, 0.5),
      0,
    );
  const gram = powers.map((a) => powers.map((b) => overlap(a, b)));
  const root = new CholeskyDecomposition(Matrix.add(gram, new Matrix(gram).transpose()).mul(0.5));
  return partsOf(k).map((part) =>
    new Matrix(part.map((each) => each.slice(1)))
      .mmul(root.lowerTriangularMatrix)
      .transpose()
      .to2DArray(),
  );
}

const knownForms = new Map<number, number[][][]>();

export function roughnessOf(stencil: readonly Tensor[]): Tensor[] {
  const k = (stencil.length + 1) / 2;
  if (!knownForms.has(k)) knownForms.set(k, roughnessForms(k));
  return knownForms
    .get(k)!
    .map((forms, r) =>
      addN(forms.map((form) => weightedChange(stencil.slice(r), form, stencil[k - 1]).square())),
    );
}

/**
 * A reconstruction at one position in the middle cell, from -1/2 to 1/2, with the weights that
 * `stencil` calls for. It can be applied to other values on the same cells, as a source's must be
 * if it is to balance a flux. The ideal weights at the position must be positive, as at a face.
 */
export function wenoFor(
  stencil: readonly Tensor[],
  { weighting, epsilon }: Weno,
  position = 0.5,
): (values: readonly Tensor[]) => Tensor {
  const k = (stencil.length + 1) / 2;
  if (k === 1) return ([value]) => value;
  const ideal = idealWeights(k, position);
  const weights = weighting({ ideal, roughness: roughnessOf(stencil), epsilon, stencil });
  const inverseTotal = addN(weights).reciprocal();
  const parts = partsOf(k).map((part) => part.map((each) => valueOf(each, position)));
  return (values) => {
    const middle = values[k - 1];
    const changes = values.map((value) => value.sub(middle));
    const terms = parts.map((part, r) => weighted(changes.slice(r), part).mul(weights[r]));
    return middle.add(addN(terms).mul(inverseTotal));
  };
}

export function weno(stencil: readonly Tensor[], options: Weno, position = 0.5): Tensor {
  return wenoFor(stencil, options, position)(stencil);
}

export const SIDES = ['left', 'right'] as const;
export type Side = (typeof SIDES)[number];

/** Of the even number of cells around a face: those that reconstruct it from its left or right. */
export function upwindOf<Value>(around: readonly Value[], side: Side): Value[] {
  return side === 'left' ? around.slice(0, -1) : around.slice(1).toReversed();
}
