import { minmod } from '../../schemes/minmod.js';
import type { Tensor } from '../../tensor/tensor.js';
import { isZero } from '../../tensor/vector.js';
import { type Constants, type Water, nonNegative } from './water.js';

/** What changes from the left cell to the right one. */
export interface Relief {
  bed: Tensor;
  /** The part of `bed` that limited slopes explain. Zero gives hydrostatic reconstruction. */
  smoothBed: Tensor;
  /** The change in level that would balance friction. */
  frictionHead: Tensor;
  /** One over the smaller depth. */
  shallowness: Tensor;
  /** How far along the way the face lies, from 0 to 1. */
  position: Tensor;
}

export interface Reconstruction {
  left: Water;
  right: Water;
  /** What the bed's slope adds to the normal momentum flux of each side. */
  leftThrust: Tensor;
  rightThrust: Tensor;
  /** The step in the bed that is left for the Riemann solver. */
  step: Tensor;
}

/** Below this share of the two depths, the upper cell's water no longer drives the lower cell. */
const FADING_SHARE = 1 / 4;

/**
 * The surface reconstruction of Xia and Liang (2018, eqs. 10-20). Where bed and surface fall
 * together, that fall becomes a slope force and not a step, so a sheet thinner than the step
 * still feels its slope. Three things differ from the paper, for the sake of the gradient:
 *
 * - In deeper water the fall is taken from friction and not from the surface itself. Following
 *   the surface removes the damping of waves that run upstream, and they then grow into noise.
 * - Both cells share the force, which keeps it right on cells of any shape.
 * - The force fades as the upper cell dries, where the paper switches it off.
 */
export function reconstructSurface(
  left: Water,
  right: Water,
  relief: Relief,
  { gravity }: Constants,
): Reconstruction {
  const slope = sharedFall(right.depth.sub(left.depth).add(relief.bed), relief);
  const step = relief.bed.sub(slope);
  const stepUp = step.maximum(0);
  const lowered = (depth: Tensor, by: Tensor): Tensor =>
    isZero(by) ? depth : nonNegative(depth.sub(by));
  const [leftDepth, rightDepth] = [
    lowered(left.depth, stepUp),
    lowered(right.depth, stepUp.sub(step)),
  ];

  const thrust = (rise: Tensor, fall: Tensor, depthSum: Tensor, other: Tensor): Tensor =>
    depthSum
      .minimum(other.mul(1 / FADING_SHARE))
      .mul(rise)
      .add(depthSum.mul(fall));
  const rise = slope.maximum(0);
  const fall = slope.sub(rise);
  const halfWeight = gravity.mul(0.5);
  return {
    left: { ...left, depth: leftDepth },
    right: { ...right, depth: rightDepth },
    leftThrust: thrust(rise, fall, left.depth.add(leftDepth), right.depth).mul(
      halfWeight.mul(relief.position),
    ),
    rightThrust: thrust(fall, rise, right.depth.add(rightDepth), left.depth).mul(
      halfWeight.mul(relief.position.sub(1)),
    ),
    step,
  };
}

/** The part of the bed's change that the surface follows. */
function sharedFall(levelJump: Tensor, { smoothBed, frictionHead, shallowness }: Relief): Tensor {
  if (isZero(smoothBed)) return smoothBed;
  const deepness = nonNegative(smoothBed.abs().mul(shallowness).neg().add(1));
  return minmod(smoothBed, levelJump.add(frictionHead.sub(levelJump).mul(deepness)));
}
