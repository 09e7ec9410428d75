import { addN } from '../../tensor/ops.js';
import { TINY, type Tensor } from '../../tensor/tensor.js';
import { type Holding, cellBasis, valueOf, weightedChange, differences } from './polynomials.js';

/** An extrapolation reads this many values. */
export const EXTRAPOLATION_REACH = 6;

const FIFTH_DIFFERENCE = [1, -5, 10, -10, 5, -1];

/** Of their squared first differences, the share that smooth values' fourth differences may reach. */
const BENDING = 0.05;

/**
 * Near 1 where the values are smooth, to a high order, and near 0 at a jump or in noise. Fourth
 * differences below `negligible` always count as smooth.
 */
export function trustIn(inward: readonly Tensor[], negligible: Tensor): Tensor {
  const first = differences(inward);
  const [steepness, roughness] = [first, differences(differences(differences(first)))].map((all) =>
    addN(all.map((each) => each.square())),
  );
  const allowed = addN([steepness.mul(BENDING), negligible.square(), TINY ** 0.5]);
  const share = allowed.div(allowed.add(roughness));
  return share.square().mul(share.mul(-2).add(3));
}

/** The change from cell to cell that all the values share; none, if there is a jump on level ground. */
function commonStep(inward: readonly Tensor[]): Tensor {
  const steps = differences(inward);
  const least = steps.reduce((a, b) => a.minimum(b));
  const most = steps.reduce((a, b) => a.maximum(b));
  return least.maximum(0).add(most.minimum(0));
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
 * cautious straight line if it is 0. A distance is in cells beyond the centre of the last one.
 */
export function extrapolation(
  inward: readonly Tensor[],
  trust: Tensor,
  holding: Holding = 'points',
): (distance: number) => Tensor {
  const step = commonStep(inward);
  return (distance) => {
    const curved = weightedChange(inward, quarticWeights(-distance, holding), inward[0]);
    const straight = step.mul(-distance);
    return inward[0].add(straight).add(curved.sub(straight).mul(trust));
  };
}
