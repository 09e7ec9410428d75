import { where } from '../../../tensor/ops.js';
import type { Tensor } from '../../../tensor/tensor.js';
import { type Constants, type Water, celerity } from '../water.js';

/**
 * What crosses a face, per unit length, in the frame of its normal. Each side's normal momentum
 * flux leaves out that side's own hydrostatic pressure, so still water gives exact zeros.
 */
export interface FaceFlux {
  mass: Tensor;
  normalLeft: Tensor;
  normalRight: Tensor;
  tangential: Tensor;
}

/** Nothing crosses a face with less water than this, in metres. */
export const DRY_FACE = 1e-12;

/** HLLC with the wave speeds of the DassFlow2D scheme notes, which need no special dry case. */
export function hllcFlux(left: Water, right: Water, constants: Constants): FaceFlux {
  const [hL, hR, uL, uR] = [left.depth, right.depth, left.velocity.x, right.velocity.x];
  const [cL, cR] = [hL, hR].map((h) => celerity(h, constants));
  const celerityJump = cL.sub(cR);
  const slowest = uL.sub(cL).minimum(uR.sub(cR).add(celerityJump));
  const fastest = uR.add(cR).maximum(uL.add(cL).add(celerityJump));
  const sL = where(slowest.less(0), slowest, 0);
  const sR = where(fastest.greater(0), fastest, 0);

  const depthSum = hL.add(hR);
  const inverseSpread = where(depthSum.greater(DRY_FACE), sR.sub(sL).reciprocal(), 0);
  const [leftShare, rightShare] = [sR.mul(inverseSpread), sL.mul(inverseSpread).neg()];
  const fromLeft = leftShare.mul(hL).mul(uL.sub(sL));
  const fromRight = rightShare.mul(hR).mul(uR.sub(sR));

  const mass = fromLeft.add(fromRight);
  const advected = fromLeft.mul(uL).add(fromRight.mul(uR));
  const pressureJump = depthSum.mul(hR.sub(hL)).mul(constants.gravity.mul(0.5));
  return {
    mass,
    normalLeft: advected.add(rightShare.mul(pressureJump)),
    normalRight: advected.sub(leftShare.mul(pressureJump)),
    // The contact wave of HLLC always moves the way of the mass flux.
    tangential: upwind(mass, left.velocity.y, right.velocity.y),
  };
}

/** The flux of something that the water carries. */
export function upwind(mass: Tensor, left: Tensor, right: Tensor): Tensor {
  return mass.mul(where(mass.greater(0), left, right));
}
