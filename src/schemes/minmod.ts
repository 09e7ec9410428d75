import { type FaceSet, jump, separation } from '../mesh/mesh.js';
import type { Tensor } from '../tensor/tensor.js';
import { type Vector, isZero } from '../tensor/vector.js';

/** The smaller in size of two values that agree in sign; otherwise zero. */
export function minmod(a: Tensor, b: Tensor): Tensor {
  return isZero(a) ? a : b.clipByValue(a.minimum(0), a.maximum(0));
}

/**
 * The part of a field's jump across each face that its minmod slopes explain: all of it on a
 * plane, none at a cliff.
 */
export function smoothJump(face: FaceSet, field: Tensor, gradient: Vector): Tensor {
  const across = jump(face, field);
  const limited = (slope: Vector): Tensor =>
    minmod(across, slope.dot(separation(face)).mul(2).sub(across));
  return limited(gradient.map(face.left))
    .add(limited(gradient.map(face.right)))
    .mul(0.5);
}
