import { SIDES } from '../../../mesh/largest-around.js';
import { type FaceSet, jump } from '../../../mesh/mesh.js';
import { CALM, type Limiter, type Sloping } from '../../../schemes/limiters.js';
import { minmod } from '../../../schemes/minmod.js';
import { where } from '../../../tensor/ops.js';
import { type Tensor, scalar } from '../../../tensor/tensor.js';
import { Vector, isZero } from '../../../tensor/vector.js';
import { type Water, ramp, safeDepth } from '../water.js';
import { FADING_SHARE, type Reconstruction } from './sides.js';

/** A face's depth stays within this share of its cell's, so that a step cannot empty the cell. */
const LARGEST_DEPTH_CHANGE = 0.5;
/** Water is a sheet where it falls from cell to cell by this many times their depths together. */
const SHEET_FALL = 10;

export interface Slopes {
  limiter: Limiter;
  /** Whether a sheet feels its whole slope where its depth changes from cell to cell. */
  sheets: boolean;
}

/** What is left of a step once `allowance` has been taken off its height. */
function lowered(step: Tensor, allowance: Tensor): Tensor {
  if (isZero(allowance)) return step;
  return step.sub(step.clipByValue(allowance.neg(), allowance));
}

/**
 * Linear depth, level and velocity in each cell, after Audusse et al. (2004). Given `earlier`, the
 * slopes are those of that water.
 */
export function muscl({ limiter, sheets }: Slopes, earlier?: Water): Reconstruction {
  return (centres, bed, { mesh, gradient, constants }) => {
    const water = earlier ?? centres;
    const { gravity } = constants;
    const safe = safeDepth(water.depth, constants);
    const sloping = (across: Sloping['jump'], scale: Tensor): Sloping => ({
      gradient: gradient(across),
      jump: across,
      negligible: scale.mul(CALM ** 2),
    });
    // A dry bank is higher than the water beside it, but does not tilt that water's surface.
    const wetLevelJump = (face: FaceSet): Tensor => {
      const across = jump(face, water.depth).add(jump(face, bed));
      const [upper, lower] = [SIDES, SIDES.toReversed()].map(
        ([first, second]) =>
          (field: Tensor) =>
            where(across.less(0), face[first](field), face[second](field)),
      );
      return across.mul(
        upper(water.depth)
          .mul(lower(safe.reciprocal()))
          .mul(1 / FADING_SHARE)
          .minimum(1),
      );
    };
    const fields = [
      sloping((face) => jump(face, water.depth), safe.square()),
      sloping(wetLevelJump, safe.square()),
      ...[water.velocity.x, water.velocity.y].map((speed) =>
        sloping((face) => jump(face, speed), safe.mul(gravity)),
      ),
    ];
    const increments = fields.map((field) => limiter(field, mesh));

    const extend = (
      pick: (field: Tensor) => Tensor,
      normal: Vector,
      [depthChange, levelChange, ...velocityChange]: Tensor[],
    ): { water: Water; bedChange: Tensor; thrust: Tensor } => {
      const own = pick(centres.depth);
      const room = own.mul(LARGEST_DEPTH_CHANGE);
      const change = depthChange.clipByValue(room.neg(), room);
      const velocity = centres.velocity
        .map(pick)
        .add(new Vector(velocityChange[0], velocityChange[1]));
      return {
        water: { depth: own.add(change), velocity: velocity.inFrameOf(normal) },
        bedChange: levelChange.sub(change),
        thrust: own.add(change.mul(0.5)).mul(levelChange).mul(gravity),
      };
    };

    return {
      interior(face) {
        // Slopes fade between very unequal depths, where on triangles they would stir up noise.
        const depthSum = face.left(safe).add(face.right(safe));
        const contrast = jump(face, safe).div(depthSum);
        const kept = contrast.square().neg().add(1);
        // A sheet keeps the slope of its surface, or steps far higher than itself would dam it.
        const sheet = sheets
          ? ramp(wetLevelJump(face).abs().div(depthSum.mul(SHEET_FALL)).sub(1))
          : scalar(0);
        const shares = [kept, kept.add(contrast.square().mul(sheet)), kept, kept];
        const [left, right] = SIDES.map((side) =>
          extend(
            face[side],
            face.normal,
            increments.map((increment, i) => increment(face, side).mul(shares[i])),
          ),
        );
        // Nor is it dammed by what the limiter leaves of a smooth bed.
        const step = lowered(
          jump(face, bed).add(right.bedChange).sub(left.bedChange),
          left.bedChange.sub(right.bedChange).abs().mul(sheet).mul(0.5),
        );
        return {
          left: left.water,
          right: right.water,
          step,
          leftThrust: left.thrust,
          rightThrust: right.thrust,
        };
      },
      boundary(edge, imposed) {
        const changes = fields.map(({ gradient: slope }, i) => {
          const isLevel = i === 1;
          if ((!imposed && !isLevel) || (isZero(slope.x) && isZero(slope.y))) return scalar(0);
          const [own, inner] = (['inside', 'inner'] as const).map((cell) =>
            slope.map((field) => edge[cell](field)).dot(edge.fromCell),
          );
          const change = minmod(own, inner);
          return imposed ? change : minmod(edge.extrapolatedJump(bed).mul(0.5), change);
        });
        const side = extend((field) => edge.inside(field), edge.normal, changes);
        return {
          water: side.water,
          bed: edge.inside(bed).add(side.bedChange),
          thrust: side.thrust,
        };
      },
    };
  };
}
