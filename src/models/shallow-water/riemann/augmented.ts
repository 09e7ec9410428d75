/* Solvers that take the step in the bed into the Riemann problem, and so can keep moving water steady. */
import { minmod } from '../../../schemes/minmod.js';
import { where } from '../../../tensor/ops.js';
import { TINY, type Tensor } from '../../../tensor/tensor.js';
import { isZero } from '../../../tensor/vector.js';
import type { Sides } from '../reconstruction/sides.js';
import { type Constants, type Water, nonNegative, ramp, safeDepth, shallowness } from '../water.js';
import { type FaceFlux, upwind } from './hllc.js';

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

function linearise({ left, right, step }: Sides, constants: Constants): Linearised {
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
  const correction = isZero(step)
    ? step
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
    // Nor may it hold a jump from subcritical to supercritical: one side must become critical.
    for (const k of entropyFix ? [0, 1] : []) {
      const gap = nonNegative(leftSpeeds[k].neg().minimum(rightSpeeds[k]));
      const fan = where(gap.greater(0), rightSpeeds[k].sub(leftSpeeds[k]), 1);
      standing = standing.mul(gap.div(fan).mul(-2).add(1));
    }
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

/** How far a linearised solver can be trusted to keep depths positive: 1 fully, 0 not at all. */
function trust(
  { left, right, step }: Sides,
  { leftSpeeds, rightSpeeds }: Linearised,
  constants: Constants,
): Tensor {
  const [shallower, deeper] = [left.depth.minimum(right.depth), left.depth.maximum(right.depth)];
  const covered = ramp(step.abs().mul(shallowness(left, right)).mul(-1).add(2.25));
  const wet = ramp(shallower.div(safeDepth(deeper.mul(0.01), constants)).sub(1));
  const speedOf = (water: Water): Tensor => water.velocity.x;
  const celerities = leftSpeeds[1].sub(speedOf(left)).add(rightSpeeds[1].sub(speedOf(right)));
  const unbroken = ramp(speedOf(left).sub(speedOf(right)).div(celerities).mul(4).add(4));
  return covered.mul(wet).mul(unbroken);
}

/** The flux of an augmented solver, fading to `fallback` at shorelines, fronts and dry steps. */
export function augmentedFlux(
  solver: LeftGoing,
  sides: Sides,
  fallback: FaceFlux,
  constants: Constants,
): FaceFlux {
  const { left, right } = sides;
  const problem = linearise(sides, constants);
  const [mass, momentum] = solver(problem);
  const share = trust(sides, problem, constants);
  const blend = (own: Tensor, other: Tensor): Tensor =>
    where(share.greater(0), other.add(own.sub(other).mul(share)), other);
  const advected = ({ depth, velocity }: Water): Tensor => depth.mul(velocity.x.square());
  const blendedMass = blend(left.depth.mul(left.velocity.x).add(mass), fallback.mass);
  return {
    mass: blendedMass,
    normalLeft: blend(advected(left).add(momentum), fallback.normalLeft),
    normalRight: blend(advected(right).sub(problem.imbalance.sub(momentum)), fallback.normalRight),
    tangential: upwind(blendedMass, left.velocity.y, right.velocity.y),
  };
}
