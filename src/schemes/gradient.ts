import { type FaceSet, type Mesh, jump, separation, sumOnCells } from '../mesh/mesh.js';
import { where } from '../tensor/ops.js';
import type { Tensor } from '../tensor/tensor.js';
import { Vector, isZero } from '../tensor/vector.js';

/** The gradient of a field, or of anything that is known by its jump across each face. */
export type Gradient = (field: Tensor | ((face: FaceSet) => Tensor)) => Vector;

/** Least squares on a mesh: exact for planes, and central differences on a grid. */
export function leastSquaresGradient(mesh: Mesh): Gradient {
  const sides = mesh.faces.map((face) => {
    const between = separation(face);
    const weight = where(face.length.greater(0), between.dot(between).reciprocal(), 0);
    return { face, between, weighted: between.mul(weight) };
  });
  const overFaces = (value: (side: (typeof sides)[number]) => Tensor): Tensor =>
    sumOnCells(
      mesh,
      sides.flatMap((side) => side.face.toCells(value(side), value(side))),
    );

  const xx = overFaces(({ weighted, between }) => weighted.x.mul(between.x));
  const xy = overFaces(({ weighted, between }) => weighted.x.mul(between.y));
  const yy = overFaces(({ weighted, between }) => weighted.y.mul(between.y));
  const [rowX, rowY] = pseudoInverse(xx, xy, yy);
  return (field) => {
    const across = (face: FaceSet): Tensor =>
      typeof field === 'function' ? field(face) : jump(face, field);
    const moments = new Vector(
      overFaces(({ face, weighted }) => weighted.x.mul(across(face))),
      overFaces(({ face, weighted }) => weighted.y.mul(across(face))),
    );
    return new Vector(rowX.dot(moments), rowY.dot(moments));
  };
}

/** A cell whose neighbours lie on one line gets the gradient along that line only. */
function pseudoInverse(xx: Tensor, xy: Tensor, yy: Tensor): [Vector, Vector] {
  const inverseOf = (value: Tensor): Tensor =>
    isZero(value) ? value : where(value.greater(0), value.reciprocal(), 0);
  if (isZero(xy)) return [new Vector(inverseOf(xx), 0), new Vector(0, inverseOf(yy))];
  const determinant = xx.mul(yy).sub(xy.square());
  const scale = xx.add(yy).square();
  const isRegular = determinant.greater(scale.mul(1e-2));
  const entry = (cofactor: Tensor, own: Tensor): Tensor =>
    where(isRegular, cofactor.div(determinant), own.mul(inverseOf(scale)));
  const mixed = entry(xy.neg(), xy);
  return [new Vector(entry(yy, xx), mixed), new Vector(mixed, entry(xx, yy))];
}

/** The derivative along a face's normal: two-point, corrected where the centres are out of line. */
export function normalDerivative(face: FaceSet, field: Tensor, gradient: Vector): Tensor {
  const between = separation(face);
  const distance = between.dot(face.normal);
  const skew = between.sub(face.normal.mul(distance));
  const mean = gradient.map(face.left).add(gradient.map(face.right)).mul(0.5);
  return jump(face, field).sub(mean.dot(skew)).mul(distance.reciprocal());
}
