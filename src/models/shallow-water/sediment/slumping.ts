import type { FaceSet } from '../../../mesh/mesh.js';
import { faceMean } from '../../../schemes/face-mean.js';
import { type Gradient, normalDerivative } from '../../../schemes/gradient.js';
import type { Tensor } from '../../../tensor/tensor.js';
import { Vector } from '../../../tensor/vector.js';
import { softPositive } from '../../soft-positive.js';
import type { Sediment } from './settings.js';

export function tangentOf(degrees: Tensor): Tensor {
  const angle = degrees.mul(Math.PI / 180);
  return angle.sin().div(angle.cos());
}

/** Volume of bed that slides through a face, wet or dry, in proportion to the slope beyond repose. */
export function slumpingFlux(
  { angle, diffusivity, width }: NonNullable<Sediment['slumping']>,
  face: FaceSet,
  bed: Tensor,
  gradient: Gradient,
): Tensor {
  const inCells = gradient(bed);
  const along = inCells.map((slope) => faceMean(face, slope)).inFrameOf(face.normal).y;
  const across = normalDerivative(face, bed, inCells);
  const slope = new Vector(across, along).norm();
  const repose = faceMean(face, tangentOf(angle));
  return softPositive(slope.sub(repose), width)
    .mul(across.div(slope.add(1e-9)))
    .mul(diffusivity.neg());
}
