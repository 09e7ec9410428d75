/* HLLEM for the shallow-water equations, after Caleffi and Valiani (2017, sections 3.3 and 3.4). */
import type { Tensor } from '../../../tensor/tensor.js';
import { isZero } from '../../../tensor/vector.js';
import { type WetSolver, fluxOf } from './fading.js';
import { type Jumps, entropyShare, explicable, jumpsOf, wavesOf } from './jumps.js';

/** The two-rarefaction estimates, eqs. 43 and 44. */
function outerSpeeds({ left, right }: Jumps): [slowest: Tensor, fastest: Tensor] {
  const speed = left.speed.add(right.speed).mul(0.5).add(left.celerity.sub(right.celerity));
  const celerity = left.celerity
    .add(right.celerity)
    .mul(0.5)
    .add(left.speed.sub(right.speed).mul(0.25));
  return [
    left.speed.sub(left.celerity).minimum(speed.sub(celerity)).minimum(0),
    right.speed.add(right.celerity).maximum(speed.add(celerity)).maximum(0),
  ];
}

/**
 * The jump in depth that stands on the step, Δz / (Fr² - 1) (eq. 39). Steady flow that stays on one
 * side of critical never needs as much as √(|Δz| (h + 4 |Δz|)). Closer to the pole than that, as at
 * a hydraulic jump, it goes through zero instead.
 */
function standingJump({ bed, meanDepth }: Jumps, froudeSquared: Tensor): Tensor {
  if (isZero(bed)) return bed;
  const excess = froudeSquared.sub(1);
  const nearest = bed.abs().div(bed.abs().mul(4).add(meanDepth));
  return bed.mul(excess).div(excess.square().maximum(nearest.add(1e-12)));
}

export function hllem(keepsEnergy: boolean): WetSolver {
  return (sides, constants) => {
    const jumps = jumpsOf(sides, constants);
    const { left, right, gravity, meanDepth } = jumps;
    const [slowest, fastest] = outerSpeeds(jumps);
    // Two streams that part may leave no wave at all; the flux has faded out by then.
    const inverseSpread = fastest.sub(slowest).add(left.celerity.mul(1e-12)).reciprocal();
    const leftShare = slowest.mul(inverseSpread).neg();

    // Straight paths through the middle state (eqs. 23 and 31), whose depth and bed are explicit.
    const squeeze = jumps.discharge.mul(inverseSpread);
    const straight = jumps.imbalance.sub(squeeze.mul(jumps.bed).mul(gravity.mul(0.5)));
    const meanSpeed = left.speed.add(right.speed).mul(0.5);
    // The integral of u dq + g h dH (eq. 49), by the trapezoidal rule.
    const curved = meanSpeed.mul(jumps.discharge).add(meanDepth.mul(gravity).mul(jumps.head));
    const imbalance = keepsEnergy ? explicable(curved, jumps) : straight;

    // The first mean makes the standing jump exact in steady flow (eqs. 60 and 61).
    const froudeSquared = keepsEnergy
      ? left.speed.mul(right.speed).mul(meanDepth).div(left.depth.mul(right.depth).mul(gravity))
      : left.discharge
          .add(right.discharge)
          .mul(0.5)
          .div(meanDepth)
          .square()
          .div(meanDepth.mul(gravity));
    const held = entropyShare(wavesOf(left), wavesOf(right));
    const moving = jumps.depth.sub(standingJump(jumps, froudeSquared).mul(held));
    return fluxOf(sides, {
      mass: leftShare.mul(jumps.discharge.sub(fastest.mul(moving))),
      momentum: leftShare.mul(imbalance.sub(fastest.mul(jumps.discharge))),
      imbalance,
    });
  };
}
