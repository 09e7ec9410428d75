import type { Tensor } from '../../../tensor/tensor.js';
import { isZero } from '../../../tensor/vector.js';
import type { Sides } from '../reconstruction/sides.js';
import { type Water, nonNegative, shallowness } from '../water.js';

/** Brings the water on both sides to one bed level, keeping its surface. */
export type Levelling = (sides: Sides) => [left: Water, right: Water];

function levelTo({ left, right, step }: Sides, rise: Tensor): [Water, Water] {
  if (isZero(step)) return [left, right];
  return [
    { ...left, depth: nonNegative(left.depth.sub(rise)) },
    { ...right, depth: nonNegative(right.depth.sub(rise.sub(step))) },
  ];
}

/** The hydrostatic reconstruction of Audusse et al. (2004): both sides rise to the higher bed. */
export const toHigherBed: Levelling = (sides) => levelTo(sides, sides.step.maximum(0));

/**
 * The higher bed where the water is no deeper than the step, tending to the mean bed as it
 * deepens. The higher bed alone takes half a step off every depth, which biases a fitted bed,
 * and has a kink at a flat one, which is where most fits start.
 */
export const toBlendedBed: Levelling = (sides) => {
  const height = sides.step.abs();
  const thinness = height.mul(shallowness(sides.left, sides.right)).minimum(1);
  return levelTo(sides, sides.step.add(height.mul(thinness)).mul(0.5));
};
