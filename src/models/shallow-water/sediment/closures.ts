import { type Tensor, scalar } from '../../../tensor/tensor.js';
import { type Friction, bedStress, dragOf, manningCoefficient } from '../friction.js';
import { type Constants, nonNegative, safeDepth } from '../water.js';
import type { Sediment } from './settings.js';

export const WATER_DENSITY = 1000;
/** Kinematic viscosity of water at 20 °C, in m²/s. */
const WATER_VISCOSITY = 1e-6;

/** All that the closures read, on one set of cells or faces. */
export interface Bedding {
  sediment: Sediment;
  friction: Friction;
  constants: Constants;
}

/** Stress on the grains, over the water's density. */
function grainStress(
  { sediment, friction, constants }: Bedding,
  depth: Tensor,
  speed: Tensor,
): Tensor {
  const safe = safeDepth(depth, constants);
  const drag = sediment.skinFriction
    ? { quadratic: manningCoefficient(sediment.skinFriction, safe, constants.gravity) }
    : dragOf(friction, safe, constants.gravity);
  return bedStress(drag, depth, speed);
}

function grains({ sediment, constants }: Bedding): {
  diameter: Tensor;
  weight: Tensor;
  reducedGravity: Tensor;
} {
  const reducedGravity = sediment.density.div(WATER_DENSITY).sub(1).mul(constants.gravity);
  const diameter = sediment.diameter!;
  return { diameter, reducedGravity, weight: reducedGravity.mul(diameter) };
}

/** Bedload that the flow can carry, as volume of grains per unit width and time. */
export function bedloadCapacity(bedding: Bedding, depth: Tensor, speed: Tensor): Tensor {
  const law = bedding.sediment.bedload;
  if (!law) return scalar(0);
  if (law.law === 'grass') return speed.pow(law.exponent ?? 3).mul(law.coefficient);
  // Meyer-Peter and Müller (1948).
  const { diameter, weight } = grains(bedding);
  const shields = grainStress(bedding, depth, speed).mul(weight.reciprocal());
  const excess = nonNegative(shields.sub(law.criticalShields));
  return excess.pow(law.exponent ?? 1.5).mul(law.coefficient.mul(weight.sqrt()).mul(diameter));
}

/** Mass lifted into suspension per unit area and time. */
export function erosionRate(bedding: Bedding, depth: Tensor, speed: Tensor): Tensor {
  const law = bedding.sediment.suspended?.erosion;
  if (!law) return scalar(0);
  const excessOver = (critical: Tensor): Tensor =>
    nonNegative(grainStress(bedding, depth, speed).mul(critical.reciprocal()).sub(1));
  if (law.law === 'partheniades') {
    return excessOver(law.criticalStress.div(WATER_DENSITY))
      .pow(law.exponent ?? 1)
      .mul(law.rate);
  }
  // Van Rijn (1984): a pick-up rate, or the settling from a concentration near the bed.
  const { diameter, weight, reducedGravity } = grains(bedding);
  const { density, suspended } = bedding.sediment;
  const sizeFactor = diameter.mul(reducedGravity.div(WATER_VISCOSITY ** 2).pow(1 / 3)).pow(0.3);
  const velocity =
    law.law === 'van-rijn-pickup'
      ? weight.sqrt().mul(sizeFactor)
      : suspended!.settlingVelocity.mul(diameter).div(law.referenceHeight.mul(sizeFactor));
  const stage = excessOver(law.criticalShields.mul(weight));
  return stage.pow(law.exponent ?? 1.5).mul(law.coefficient.mul(density).mul(velocity));
}

/** Deposition per unit area and time, over the mean concentration. */
export function depositionVelocity({ sediment: { suspended } }: Bedding): Tensor {
  return suspended ? suspended.settlingVelocity.mul(suspended.depositionFactor) : scalar(0);
}
