import { addN } from '../../tensor/ops.js';
import { TINY, type Tensor } from '../../tensor/tensor.js';
import { type Holding, cellBasis, valueOf, weightedChange } from './polynomials.js';

/** An extrapolation reads this many values. */
export const EXTRAPOLATION_REACH = 6;

const FIFTH_DIFFERENCE = [1, -5, 10, -10, 5, -1];

function differences(values: readonly Tensor[]): Tensor[] {
  return values.slice(1).map((value, i) => value.sub(values[i]));
}

/** Near 1 where the values are smooth, to a high order, and near 0 at a jump or in noise. */
export function trustIn(inward: readonly Tensor[], negligible: Tensor): Tensor {
  const fourth = differences(differences(differences(differences(inward))));
  const roughness = addN(fourth.map((each) => each.square()));
  const allowed = negligible.square().add(TINY ** 0.5);
  const share = allowed.div(allowed.add(roughness));
  return share.square().mul(share.mul(-2).add(3));
}

/** Of its squared first differences, the share that a fixed field's fourth differences may reach. */
const BENDING = 0.05;

/** The same for a field that the flow cannot make ripple. A steep one may bend more. */
export function trustInFixed(inward: readonly Tensor[], negligible: Tensor): Tensor {
  const steepness = addN(differences(inward).map((each) => each.square()));
  return trustIn(inward, steepness.mul(BENDING).add(negligible.square()).sqrt());
}

/** The quartic nearest to six values, in least squares: it sees all but their fifth difference. */
function quarticWeights(position: number, holding: Holding): number[] {
  const exact = cellBasis(0, EXTRAPOLATION_REACH, holding).map((each) => valueOf(each, position));
  const along = (weights: number[]): number =>
    weights.reduce((sum, weight, i) => sum + weight * FIFTH_DIFFERENCE[i], 0);
  const share = along(exact) / along(FIFTH_DIFFERENCE);
  return exact.map((weight, i) => weight - share * FIFTH_DIFFERENCE[i]);
}

/**
 * Continues values that are listed inward from an end: to fifth order if `trust` is 1, and as a
 * constant if it is 0. A distance is in cells beyond the centre of the last one.
 */
export function extrapolation(
  inward: readonly Tensor[],
  trust: Tensor,
  holding: Holding = 'points',
): (distance: number) => Tensor {
  return (distance) =>
    inward[0].add(weightedChange(inward, quarticWeights(-distance, holding), inward[0]).mul(trust));
}
