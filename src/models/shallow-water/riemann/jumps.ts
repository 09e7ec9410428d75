/* What the solvers of Caleffi and Valiani (2017) share: the jumps across a face, and their sum. */
import { where } from '../../../tensor/ops.js';
import type { Tensor } from '../../../tensor/tensor.js';
import type { Sides } from '../reconstruction/sides.js';
import { type Constants, nonNegative, safeDepth } from '../water.js';

/** Water along the normal of a face. */
export interface Stream {
  depth: Tensor;
  speed: Tensor;
  discharge: Tensor;
  celerity: Tensor;
}

export interface Jumps {
  left: Stream;
  right: Stream;
  gravity: Tensor;
  meanDepth: Tensor;
  /** Right minus left. */
  bed: Tensor;
  depth: Tensor;
  discharge: Tensor;
  head: Tensor;
  /** The jump in momentum flux, less the thrust of the step under the mean depth. */
  imbalance: Tensor;
}

export function streamOf(depth: Tensor, speed: Tensor, gravity: Tensor): Stream {
  return { depth, speed, discharge: depth.mul(speed), celerity: depth.mul(gravity).sqrt() };
}

/** Index 0 is the wave u - c, and 1 the wave u + c. */
export function wavesOf({ speed, celerity }: Stream): Tensor[] {
  return [speed.sub(celerity), speed.add(celerity)];
}

/**
 * The share of a standing jump that a step may hold. It cannot hold one from subcritical to
 * supercritical flow: one side must become critical.
 */
export function entropyShare(leftSpeeds: Tensor[], rightSpeeds: Tensor[]): Tensor {
  const [slow, fast] = leftSpeeds.map((leftSpeed, k) => {
    const gap = nonNegative(leftSpeed.neg().minimum(rightSpeeds[k]));
    const fan = where(gap.greater(0), rightSpeeds[k].sub(leftSpeed), 1);
    return gap.div(fan).mul(-2).add(1);
  });
  return slow.mul(fast);
}

export function jumpsOf(sides: Sides, constants: Constants): Jumps {
  const { gravity } = constants;
  const [left, right] = [sides.left, sides.right].map(({ depth, velocity }) =>
    streamOf(safeDepth(depth, constants), velocity.x, gravity),
  );
  const across = (value: (stream: Stream) => Tensor): Tensor => value(right).sub(value(left));
  const meanDepth = left.depth.add(right.depth).mul(0.5);
  const depth = across((stream) => stream.depth);
  const level = depth.add(sides.step);
  return {
    left,
    right,
    gravity,
    meanDepth,
    bed: sides.step,
    depth,
    discharge: across(({ discharge }) => discharge),
    head: level.add(across(({ speed }) => speed.square()).div(gravity.mul(2))),
    imbalance: across(({ discharge, speed }) => discharge.mul(speed)).add(
      meanDepth.mul(gravity).mul(level),
    ),
  };
}

/**
 * An imbalance that quadrature found along some path, held to what a depth on the step between
 * those of its two sides can explain. Momentum is then conserved exactly on a flat bed.
 */
export function explicable(found: Tensor, { imbalance, bed, depth, gravity }: Jumps): Tensor {
  const room = bed.mul(depth).abs().mul(gravity.mul(0.5));
  return found.clipByValue(imbalance.sub(room), imbalance.add(room));
}
