/* Fluxes that need no waves, only a bound on their speed, and treat both momenta alike. */
import { where } from '../../../tensor/ops.js';
import type { Tensor } from '../../../tensor/tensor.js';
import { type Constants, type Water, celerity } from '../water.js';
import { DRY_FACE, type FaceFlux } from './hllc.js';

/** The slowest and the fastest wave of either side. */
function waveBounds(left: Water, right: Water, constants: Constants): [Tensor, Tensor] {
  const [uL, uR] = [left.velocity.x, right.velocity.x];
  const [cL, cR] = [left, right].map(({ depth }) => celerity(depth, constants));
  return [uL.sub(cL).minimum(uR.sub(cR)), uL.add(cL).maximum(uR.add(cR))];
}

function pressureJump(from: Tensor, to: Tensor, { gravity }: Constants): Tensor {
  return from.add(to).mul(to.sub(from)).mul(gravity.mul(0.5));
}

/** The HLL flux between waves of these speeds, which lie on either side of zero. */
function between(left: Water, right: Water, [sL, sR]: Tensor[], constants: Constants): FaceFlux {
  const inverseSpread = sR.sub(sL).reciprocal();
  const [leftShare, rightShare] = [sR.mul(inverseSpread), sL.mul(inverseSpread).neg()];
  const fromLeft = leftShare.mul(left.depth).mul(left.velocity.x.sub(sL));
  const fromRight = rightShare.mul(right.depth).mul(right.velocity.x.sub(sR));
  const advected = left.velocity.mul(fromLeft).add(right.velocity.mul(fromRight));
  const pressure = pressureJump(left.depth, right.depth, constants);
  return {
    mass: fromLeft.add(fromRight),
    normalLeft: advected.x.add(rightShare.mul(pressure)),
    normalRight: advected.x.sub(leftShare.mul(pressure)),
    tangential: advected.y,
  };
}

/** HLL with the speeds of Duran (2015, proposition 1). */
export function hllFlux(left: Water, right: Water, constants: Constants): FaceFlux {
  const [slowest, fastest] = waveBounds(left, right, constants);
  return between(left, right, [slowest.minimum(0), fastest.maximum(0)], constants);
}

/**
 * FORCE: the mean of the Lax-Friedrichs and Lax-Wendroff fluxes (Lu and Xie 2016, eqs. A.4 and A.5).
 * The face's own fastest wave stands for Δx/Δt, so that the flux does not depend on the step.
 */
export function forceFlux(left: Water, right: Water, constants: Constants): FaceFlux {
  const [slowest, fastest] = waveBounds(left, right, constants);
  const speed = fastest.maximum(slowest.neg());
  const friedrichs = between(left, right, [speed.neg(), speed], constants);

  const half = speed.reciprocal().mul(0.5);
  const fromLeft = left.depth.mul(speed.add(left.velocity.x)).mul(half);
  const fromRight = right.depth.mul(speed.sub(right.velocity.x)).mul(half);
  const depth = fromLeft.add(fromRight);
  const carried = left.velocity.mul(fromLeft).add(right.velocity.mul(fromRight));
  const discharge = carried.x.sub(pressureJump(left.depth, right.depth, constants).mul(half));
  const isWet = depth.greater(DRY_FACE);
  const velocity = where(isWet, discharge.div(where(isWet, depth, 1)), 0);
  const normal = (side: Water): Tensor =>
    discharge.mul(velocity).add(pressureJump(side.depth, depth, constants));
  const mean = (a: Tensor, b: Tensor): Tensor => a.add(b).mul(0.5);
  return {
    mass: mean(friedrichs.mass, discharge),
    normalLeft: mean(friedrichs.normalLeft, normal(left)),
    normalRight: mean(friedrichs.normalRight, normal(right)),
    tangential: mean(friedrichs.tangential, carried.y.mul(velocity)),
  };
}
