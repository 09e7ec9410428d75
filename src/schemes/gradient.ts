import { type FaceSet, type Mesh, jump, separation, sumOnCells } from '../mesh/mesh.js';
import { where } from '../tensor/ops.js';
import type { Tensor } from '../tensor/tensor.js';
import { Vector, isZero } from '../tensor/vector.js';

/** Returns the least-squares gradient on a mesh: exact for planes, central differences on a grid. */
export function leastSquaresGradient(mesh: Mesh): (field: Tensor) => Vector {
  const sides = mesh.faces.map((face) => {
    const between = separation(face);
    const weight = where(face.length.greater(0), between.dot(between).reciprocal(), 0);
    return { face, between, weighted: between.mul(weight) };
  });
  type Side = (typeof sides)[number];
  const overFaces = (value: (side: Side) => Tensor): Tensor =>
    sumOnCells(
      mesh,
      sides.flatMap((side) => bothSides(side.face, value(side))),
    );

  const xx = overFaces(({ weighted, between }) => weighted.x.mul(between.x));
  const xy = overFaces(({ weighted, between }) => weighted.x.mul(between.y));
  const yy = overFaces(({ weighted, between }) => weighted.y.mul(between.y));
  const [rowX, rowY] = pseudoInverse(xx, xy, yy);
  return (field) => {
    const moments = new Vector(
      overFaces(({ face, weighted }) => weighted.x.mul(jump(face, field))),
      overFaces(({ face, weighted }) => weighted.y.mul(jump(face, field))),
    );
    return new Vector(rowX.dot(moments), rowY.dot(moments));
  };
}

function bothSides(face: FaceSet, value: Tensor): ReturnType<FaceSet['toCells']> {
  return face.toCells(value, value);
}

/** A cell whose neighbours lie on one line gets the gradient along that line only. */
function pseudoInverse(xx: Tensor, xy: Tensor, yy: Tensor): [Vector, Vector] {
  const inverseOf = (value: Tensor): Tensor =>
    isZero(value) ? value : where(value.greater(0), value.reciprocal(), 0);
  if (isZero(xy)) return [new Vector(inverseOf(xx), 0), new Vector(0, inverseOf(yy))];
  const determinant = xx.mul(yy).sub(xy.square());
  const scale = xx.add(yy).square();
  const isRegular = determinant.greater(scale.mul(1e-3));
  const entry = (cofactor: Tensor, own: Tensor): Tensor =>
    where(isRegular, cofactor.div(determinant), own.mul(inverseOf(scale)));
  const mixed = entry(xy.neg(), xy);
  return [new Vector(entry(yy, xx), mixed), new Vector(mixed, entry(xx, yy))];
}
