/* The grains, the stress on them, and their exchange between bed and suspension. */
import { where } from '../../../tensor/ops.js';
import { type Tensor, scalar } from '../../../tensor/tensor.js';
import { softPositive } from '../../soft-positive.js';
import { type Friction, bedStress, dragOf, manningCoefficient } from '../friction.js';
import { type Constants, ramp, safeDepth } from '../water.js';
import type { Sediment } from './settings.js';

export const WATER_DENSITY = 1000;

/** All that the closures read, on one set of cells or faces. */
export interface Bedding {
  sediment: Sediment;
  friction: Friction;
  constants: Constants;
  /** The level below which nothing erodes, if there is one. */
  rock?: Tensor;
}

/** Stress on the grains, over the water's density. */
export function grainStress(
  { sediment, friction, constants }: Bedding,
  depth: Tensor,
  speed: Tensor,
): Tensor {
  const safe = safeDepth(depth, constants);
  const drag = sediment.skinFriction
    ? { quadratic: manningCoefficient(sediment.skinFriction, safe, constants.gravity) }
    : dragOf(friction, safe, speed, constants.gravity);
  return bedStress(drag, depth, speed);
}

/** `weight` is (s - 1) g d, and `size` the dimensionless diameter D*. */
export function grains({ sediment, constants }: Bedding): {
  diameter: Tensor;
  weight: Tensor;
  size: Tensor;
} {
  const reducedGravity = sediment.density.div(WATER_DENSITY).sub(1).mul(constants.gravity);
  const diameter = sediment.diameter!;
  const size = diameter
    .mul(reducedGravity.pow(1 / 3))
    .mul(sediment.waterViscosity.pow(-1 / 3).square());
  return { diameter, size, weight: reducedGravity.mul(diameter) };
}

export function shieldsNumber(bedding: Bedding, depth: Tensor, speed: Tensor): Tensor {
  return grainStress(bedding, depth, speed).mul(grains(bedding).weight.reciprocal());
}

/** The share of the bed's volume that is grains. */
export function solidShare({ sediment }: Bedding): Tensor {
  return sediment.porosity.neg().add(1);
}

/** Seconds of bed change for each second of flow. */
export function accelerationOf({ sediment }: Bedding): Tensor {
  return sediment.morphologicalFactor ?? scalar(1);
}

/** How far the bed rises as a unit of mass settles on a unit of area. */
export function risePerMass(bedding: Bedding): Tensor {
  return accelerationOf(bedding).div(bedding.sediment.density.mul(solidShare(bedding)));
}

/** How far a stress is above its critical value. */
export function excessOver({ sediment }: Bedding, stress: Tensor, critical: Tensor): Tensor {
  return softPositive(stress.sub(critical), critical.mul(sediment.onsetWidth));
}

/** Bare rock has no derivative: there the fading and the cap of a flux tie, and their mean is unstable. */
export function coverOf({ rock }: Bedding, bed: Tensor): Tensor | undefined {
  const cover = rock && bed.sub(rock);
  return cover && where(cover.greater(0), cover, 0);
}

/** The share of the transport that a thin cover can supply: min(cover / needed, 1), rounded. */
export function supplyOf(
  { sediment }: Bedding,
  cover: Tensor | undefined,
  needed = scalar(0),
): Tensor {
  if (!cover) return scalar(1);
  const filled = ramp(cover.mul(needed.add(sediment.coverWidth).mul(2).reciprocal()));
  return filled.mul(filled.neg().add(2));
}

/** As given, or from Soulsby (1997). */
export function settlingVelocity(bedding: Bedding): Tensor {
  const { suspended, waterViscosity } = bedding.sediment;
  if (suspended?.settlingVelocity) return suspended.settlingVelocity;
  const { diameter, size } = grains(bedding);
  const weight = size.pow(3).mul(1.049);
  const reynolds = weight.div(
    weight
      .add(10.36 ** 2)
      .sqrt()
      .add(10.36),
  );
  return reynolds.mul(waterViscosity).div(diameter);
}

/** Mass lifted into suspension per unit area and time, from a deep bed. */
export function erosionRate(bedding: Bedding, depth: Tensor, speed: Tensor): Tensor {
  const law = bedding.sediment.suspended?.erosion;
  if (!law) return scalar(0);
  const stageOver = (critical: Tensor): Tensor =>
    excessOver(bedding, grainStress(bedding, depth, speed).mul(critical.reciprocal()), scalar(1));
  if (law.law === 'partheniades') {
    return stageOver(law.criticalStress.div(WATER_DENSITY))
      .pow(law.exponent ?? 1)
      .mul(law.rate);
  }
  // Van Rijn (1984): a pick-up rate, or the settling from a concentration near the bed.
  const { diameter, weight, size } = grains(bedding);
  const sizeFactor = size.pow(0.3);
  const velocity =
    law.law === 'van-rijn-pickup'
      ? weight.sqrt().mul(sizeFactor)
      : settlingVelocity(bedding).mul(diameter).div(law.referenceHeight.mul(sizeFactor));
  const stage = stageOver(law.criticalShields.mul(weight));
  return stage
    .pow(law.exponent ?? 1.5)
    .mul(law.coefficient.mul(bedding.sediment.density).mul(velocity));
}

/** Deposition per unit area and time, over the mean concentration. */
export function depositionVelocity(bedding: Bedding): Tensor {
  const { suspended } = bedding.sediment;
  return suspended ? settlingVelocity(bedding).mul(suspended.depositionFactor) : scalar(0);
}
