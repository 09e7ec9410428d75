/* Solvers that take the step in the bed into the Riemann problem, and so can keep moving water steady. */
import { minmod } from '../../../schemes/minmod.js';
import { where } from '../../../tensor/ops.js';
import { TINY, type Tensor, scalar } from '../../../tensor/tensor.js';
import { isZero } from '../../../tensor/vector.js';
import type { Sides } from '../reconstruction/sides.js';
import { type Constants, safeDepth } from '../water.js';
import { type WetSolver, fluxOf } from './fading.js';
import { entropyShare } from './jumps.js';

/** The linearised problem at a face. Index 0 is the wave u - c, and 1 the wave u + c. */
interface Linearised {
  roeSpeeds: Tensor[];
  leftSpeeds: Tensor[];
  rightSpeeds: Tensor[];
  depthJump: Tensor;
  dischargeJump: Tensor;
  /** Thrust of the step on the water. */
  source: Tensor;
  /** The jump in momentum flux that the source leaves unbalanced. */
  imbalance: Tensor;
}

/** What goes to the left cell, of the jumps in mass and momentum flux. */
type LeftGoing = (problem: Linearised) => [mass: Tensor, momentum: Tensor];

function linearise(
  { left, right, step }: Sides,
  keepsEnergy: boolean,
  constants: Constants,
): Linearised {
  const { gravity } = constants;
  const [hL, hR] = [left, right].map(({ depth }) => safeDepth(depth, constants));
  const [uL, uR] = [left.velocity.x, right.velocity.x];
  const [cL, cR] = [hL, hR].map((h) => h.mul(gravity).sqrt());
  const weight = hL.add(hR).mul(gravity.mul(0.5));
  const roeSpeed = uL.mul(cL).add(uR.mul(cR)).div(cL.add(cR));
  const waves = (u: Tensor, c: Tensor): Tensor[] => [u.sub(c), u.add(c)];
  const [leftSpeeds, rightSpeeds] = [waves(uL, cL), waves(uR, cR)];
  const depthJump = hR.sub(hL);
  const advectedJump = hR.mul(uR.square()).sub(hL.mul(uL.square()));

  // From the mean pressure on the step towards that of the lower cell, as far as keeps the energy.
  const towardsLowerCell = step.abs().mul(depthJump.add(step)).mul(gravity.mul(0.5));
  const keepingEnergy = advectedJump.sub(hL.add(hR).mul(uR.square().sub(uL.square())).mul(0.25));
  const isJump = leftSpeeds[0]
    .greater(0)
    .logicalAnd(rightSpeeds[0].less(0))
    .logicalOr(leftSpeeds[1].greater(0).logicalAnd(rightSpeeds[1].less(0)));
  const correction =
    isZero(step) || !keepsEnergy
      ? scalar(0)
      : where(isJump, towardsLowerCell, clipToSize(keepingEnergy, towardsLowerCell));
  const source = correction.sub(weight.mul(step));
  return {
    roeSpeeds: waves(roeSpeed, weight.sqrt()),
    leftSpeeds,
    rightSpeeds,
    depthJump,
    dischargeJump: hR.mul(uR).sub(hL.mul(uL)),
    source,
    imbalance: advectedJump.add(weight.mul(depthJump.add(step))).sub(correction),
  };
}

function clipToSize(value: Tensor, limit: Tensor): Tensor {
  return minmod(limit.abs().mul(where(value.less(0), -1, 1)), value);
}

/** The augmented Roe solver, with the entropy fix "ARoe2" of Mairal, Murillo and García-Navarro (2023). */
export function augmentedRoe(entropyFix: boolean): LeftGoing {
  return ({ roeSpeeds, leftSpeeds, rightSpeeds, depthJump, dischargeJump, imbalance }) => {
    const inverseSpread = roeSpeeds[1].sub(roeSpeeds[0]).reciprocal();
    const [slow, fast] = roeSpeeds.map((speed, k) => {
      const [other, scale] = [roeSpeeds[1 - k], k ? inverseSpread.neg() : inverseSpread];
      const whole = other.mul(dischargeJump).sub(imbalance).mul(scale);
      const plain = where(speed.less(0), whole, 0);
      if (!entropyFix) return plain;
      // A rarefaction that straddles the face is split in two; its source all goes outward.
      const isSonic = leftSpeeds[k].less(0).logicalAnd(rightSpeeds[k].greater(0));
      const fan = where(isSonic, rightSpeeds[k].sub(leftSpeeds[k]), 1);
      const strength = other.mul(depthJump).sub(dischargeJump).mul(scale);
      const leftSpeed = leftSpeeds[k].mul(rightSpeeds[k].sub(speed)).div(fan);
      const split = k ? leftSpeed.mul(strength) : whole.sub(speed.sub(leftSpeed).mul(strength));
      return where(isSonic, split, plain);
    });
    return [slow.add(fast), slow.mul(roeSpeeds[0]).add(fast.mul(roeSpeeds[1]))];
  };
}

/** HLL with a standing wave for the source: "HLLS2" of the same paper. */
export function hlls(entropyFix: boolean): LeftGoing {
  return ({ roeSpeeds, leftSpeeds, rightSpeeds, depthJump, dischargeJump, source, imbalance }) => {
    const slowest = (entropyFix ? roeSpeeds[0].minimum(leftSpeeds[0]) : roeSpeeds[0]).minimum(0);
    const fastest = (entropyFix ? roeSpeeds[1].maximum(rightSpeeds[1]) : roeSpeeds[1]).maximum(0);
    // The standing jump in depth has a pole at critical flow; it cannot exceed the depths themselves.
    const determinant = roeSpeeds[0].mul(roeSpeeds[1]);
    let standing = source
      .mul(determinant)
      .div(determinant.square().add(TINY ** 0.5))
      .neg();
    if (entropyFix) standing = standing.mul(entropyShare(leftSpeeds, rightSpeeds));
    const bound = depthJump
      .abs()
      .mul(2)
      .add(source.abs().mul(8).div(roeSpeeds[1].sub(roeSpeeds[0]).square()));
    const moving = depthJump.sub(standing.clipByValue(bound.neg(), bound));
    const share = slowest.div(fastest.sub(slowest));
    return [
      share.mul(fastest.mul(moving).sub(dischargeJump)),
      share.mul(fastest.mul(dischargeJump).sub(imbalance)),
    ];
  };
}

/** With `keepsEnergy`, steady flow keeps its head over a step (Caleffi and Valiani 2017, section 3.6). */
export function augmented(solver: LeftGoing, keepsEnergy: boolean): WetSolver {
  return (sides, constants) => {
    const problem = linearise(sides, keepsEnergy, constants);
    const [mass, momentum] = solver(problem);
    return fluxOf(sides, { mass, momentum, imbalance: problem.imbalance });
  };
}
