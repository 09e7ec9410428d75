import { jump, positionOf, separation } from '../../../mesh/mesh.js';
import { minmod, smoothJump } from '../../../schemes/minmod.js';
import { where } from '../../../tensor/ops.js';
import { type Tensor, scalar } from '../../../tensor/tensor.js';
import { isZero } from '../../../tensor/vector.js';
import { pickFields } from '../../pick-fields.js';
import { frictionSlopePerSpeed } from '../friction.js';
import { atFace, ramp, safeDepth, shallowness } from '../water.js';
import { FADING_SHARE, type Reconstruction } from './sides.js';

/**
 * The part of the bed's change that the surface follows. In water thinner than that change it is
 * read off the surface, and in deeper water it is the fall that balances friction.
 */
function sharedFall(
  smoothBed: Tensor,
  levelJump: Tensor,
  frictionHead: Tensor,
  inverseDepth: Tensor,
): Tensor {
  if (isZero(smoothBed)) return scalar(0);
  const thinness = ramp(smoothBed.abs().mul(inverseDepth).sub(1));
  const fall = minmod(smoothBed, frictionHead.add(levelJump.sub(frictionHead).mul(thinness)));
  // Deep water without friction follows nothing. On a flat bed minmod's ties would give that a slope.
  return isZero(frictionHead) ? where(thinness.greater(0), fall, 0) : fall;
}

/**
 * The surface reconstruction of Xia and Liang (2018, eqs. 10-20). Where bed and surface fall
 * together, that fall becomes a slope force and not a step, so a sheet thinner than the step
 * still feels its slope. Three things differ from the paper, for the sake of the gradient:
 *
 * - In deep water the fall comes from friction and not from the surface itself. Following the
 *   surface removes the damping of waves that run upstream, and they then grow into noise.
 * - Both cells share the force, which keeps it right on cells of any shape.
 * - The force fades as the upper cell dries, where the paper switches it off.
 */
export const surfaceReconstruction: Reconstruction = (
  water,
  bed,
  { gradient, friction, constants },
) => {
  const { gravity } = constants;
  const resistance = frictionSlopePerSpeed(
    friction,
    safeDepth(water.depth, constants),
    water.velocity.norm(),
    gravity,
  );
  const bedSlope = gradient(bed);
  return {
    interior(face) {
      const [left, right] = [face.left, face.right].map((pick) => atFace(water, pick, face.normal));
      const [leftFall, rightFall] = [face.left, face.right].map((pick) =>
        water.velocity.map(pick).mul(pick(resistance)),
      );
      const bedJump = jump(face, bed);
      const slope = sharedFall(
        smoothJump(face, bed, bedSlope),
        right.depth.sub(left.depth).add(bedJump),
        leftFall.add(rightFall).dot(separation(face).mul(-0.5)),
        shallowness(left, right),
      );
      const rise = slope.maximum(0);
      const fall = slope.sub(rise);
      const load = (own: Tensor, other: Tensor, uphill: Tensor, downhill: Tensor): Tensor =>
        own
          .minimum(other.mul(1 / FADING_SHARE))
          .mul(uphill)
          .add(own.mul(downhill));
      return {
        left,
        right,
        step: bedJump.sub(slope),
        leftThrust: load(left.depth, right.depth, rise, fall).mul(gravity.mul(positionOf(face))),
        rightThrust: load(right.depth, left.depth, fall, rise).mul(
          gravity.mul(positionOf(face).sub(1)),
        ),
      };
    },

    // The shared fall goes on past the edge, so that uniform flow stays uniform.
    boundary(edge) {
      const inside = (field: Tensor): Tensor => edge.inside(field);
      const side = atFace(water, inside, edge.normal);
      const depth = safeDepth(side.depth, constants);
      const bedJump = edge.extrapolatedJump(bed);
      const edgeResistance = frictionSlopePerSpeed(
        pickFields(friction, inside),
        depth,
        side.velocity.norm(),
        gravity,
      );
      const fall = sharedFall(
        bedJump,
        edge.extrapolatedJump(water.depth).add(bedJump),
        water.velocity.map(inside).dot(edge.fromCell.mul(-2)).mul(edgeResistance),
        depth.reciprocal(),
      );
      const rise = fall
        .mul(edge.inner(water.depth).div(depth.mul(FADING_SHARE)).minimum(1))
        .mul(0.5);
      return { water: side, bed: inside(bed).add(rise), thrust: rise.mul(side.depth).mul(gravity) };
    },
  };
};

/** The bed as a staircase, with no slopes at all. */
export const staircase: Reconstruction = (water, bed) => ({
  interior: (face) => ({
    left: atFace(water, face.left, face.normal),
    right: atFace(water, face.right, face.normal),
    step: jump(face, bed),
    leftThrust: scalar(0),
    rightThrust: scalar(0),
  }),
  boundary: (edge) => ({
    water: atFace(water, (field) => edge.inside(field), edge.normal),
    bed: edge.inside(bed),
    thrust: scalar(0),
  }),
});
