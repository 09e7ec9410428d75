import type { FaceSet } from '../mesh/mesh.js';
import type { Tensor } from '../tensor/tensor.js';

/** The mean of the two cells of each face. */
export function faceMean(face: FaceSet, field: Tensor): Tensor {
  return face.left(field).add(face.right(field)).mul(0.5);
}
