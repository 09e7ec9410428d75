/*
 * Duran (2015): hydrostatic reconstruction, HLL, and friction inside the Riemann solver. With one
 * bed level at each face, his pre-balanced pressure and source give the same update as the
 * conventional ones (Lu and Xie 2016), so the fluxes keep the form that loses no digits to a datum.
 */
import { SIDES, type Side } from '../../../mesh/largest-around.js';
import { sumOnCells } from '../../../mesh/mesh.js';
import { type Tensor, scalar } from '../../../tensor/tensor.js';
import { Vector, compact } from '../../../tensor/vector.js';
import type { Domain, Flow, InteriorFlow } from '../flow.js';
import { frictionSlopePerSpeed } from '../friction.js';
import { toBlendedBed } from '../riemann/bed-step.js';
import { hllFlux } from '../riemann/centred.js';
import type { FaceOptions } from '../scheme.js';
import { atFace, fastestWave, safeDepth } from '../water.js';
import { type Scheme, firstOrderScheme, levelled, musclScheme, slopesOf } from './parts.js';

/** The weight α of the frictionless middle state, from friction's rate over that of the waves. */
type Weighting = (stiffness: Tensor) => Tensor;

const WEIGHTINGS: Record<1 | 2, Weighting> = {
  // Eq. 38.
  1: (stiffness) => stiffness.add(1).reciprocal(),
  // The same limits, but it departs from 1 only at second order.
  2: (stiffness) => stiffness.add(stiffness.add(1).reciprocal()).reciprocal(),
};

/**
 * Eqs. 43 and 44: at each face, α weights the fluctuation, the bed's thrust and that face's share of
 * friction alike. Steady states are thus kept, and friction is stable at the step of the waves.
 */
function weightedOutflow(
  weighting: Weighting,
  outflow: Vector,
  flow: Flow,
  domain: Domain,
): Vector {
  const { mesh, friction, constants, area } = domain;
  if (friction.law === 'none') return outflow;
  const { water } = flow;
  const rateAt = (speed: Tensor): Tensor =>
    frictionSlopePerSpeed(
      friction,
      safeDepth(water.depth, constants),
      speed,
      constants.gravity,
    ).mul(constants.gravity);
  const wave = fastestWave(water, constants);
  // The paper takes the rate at a discharge of 1 m²/s, which is too low for a larger one.
  const resistance = rateAt(wave).mul(compact(mesh.spacing));

  const overFaces = (value: (at: InteriorFlow, side: Side) => Tensor): Tensor =>
    sumOnCells(
      mesh,
      flow.interior.flatMap((at) => {
        const [left, right] = SIDES.map((side) => value(at, side).mul(at.face.length));
        return at.face.toCells(left, right);
      }),
    );
  // Waves at ± the fastest speed (eq. 45), in whichever direction, so that uniform flow is kept.
  const weight = ({ face }: InteriorFlow, side: Side): Tensor =>
    weighting(face[side](resistance).div(face.left(wave).maximum(face.right(wave)).mul(2)));
  // Faces on the boundary take the cell's mean, and a cell that has no others takes its own α.
  const perimeter = overFaces(() => scalar(1));
  const isAlone = perimeter.equal(0);
  const mean = overFaces(weight)
    .add(isAlone.mul(weighting(resistance.div(wave.mul(2)))))
    .div(perimeter.add(isAlone));

  const fluctuation = ({ face, flux }: InteriorFlow, side: Side): Vector => {
    const { depth, velocity } = atFace(water, face[side], face.normal);
    return new Vector(side === 'left' ? flux.normalLeft : flux.normalRight, flux.tangential)
      .sub(velocity.mul(depth.mul(velocity.x)))
      .outOfFrameOf(face.normal)
      .mul(side === 'left' ? 1 : -1);
  };
  const [x, y] = (['x', 'y'] as const).map((axis) =>
    overFaces((at, side) =>
      fluctuation(at, side)[axis].mul(weight(at, side).sub(at.face[side](mean))),
    ),
  );
  const drag = water.velocity.mul(rateAt(water.velocity.norm()).mul(water.depth).mul(area));
  return outflow.add(drag).mul(mean).add(new Vector(x, y));
}

export function prebalanced({
  order,
  limiter = 'smooth',
}: Extract<FaceOptions, { name: 'prebalanced' }>): Scheme {
  const base = order === 1 ? firstOrderScheme('hydrostatic') : musclScheme(slopesOf(limiter));
  const reason = 'its friction is part of the flux of clear water';
  return {
    ...base,
    ...levelled(toBlendedBed, hllFlux),
    friction: {
      kept: () => scalar(1),
      withOutflow: (...inputs) => weightedOutflow(WEIGHTINGS[order], ...inputs),
    },
    // With nothing left to relax, these are Euler's method and Heun's.
    stepper: base.steadyStepper,
    cfl: 0.45,
    missesSheets: order === 1 ? 'at order 1 prebalanced sees the bed as steps' : undefined,
    refusals: { mud: reason, mixture: reason },
    breakdown: 'the friction of prebalanced is stable only up to a time.cfl of 0.5',
  };
}
