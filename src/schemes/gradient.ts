import { type Neighbours, neighboursAcross } from '../mesh/connectivity.js';
import { SIDES } from '../mesh/largest-around.js';
import { type FaceSet, type Mesh, jump, separation, sumOnCells } from '../mesh/mesh.js';
import { joinArrays } from '../pages.js';
import { IndexTable } from '../tensor/index-table.js';
import { type Stencil, gather, where } from '../tensor/ops.js';
import { type Tensor, tensor } from '../tensor/tensor.js';
import { Vector, isZero } from '../tensor/vector.js';
import { faceMean } from './face-mean.js';

/** The gradient of a field, or of anything that is known by its jump across each face. */
export type Gradient = (field: Tensor | ((face: FaceSet) => Tensor)) => Vector;

/** Least squares on a mesh: exact for planes, and central differences on a grid. */
export function leastSquaresGradient(mesh: Mesh): Gradient {
  const sides = mesh.faces.map((face) => {
    const between = separation(face);
    // Weighting near neighbours more would be unstable on stretched triangles.
    return { face, between, weighted: between.mul(face.length.greater(0)) };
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
  const mendRim = mesh.grid ? (slope: Tensor) => slope : borrowAtRim(mesh);
  return (field) => {
    const across = (face: FaceSet): Tensor =>
      typeof field === 'function' ? field(face) : jump(face, field);
    const moments = new Vector(
      overFaces(({ face, weighted }) => weighted.x.mul(across(face))),
      overFaces(({ face, weighted }) => weighted.y.mul(across(face))),
    );
    return new Vector(rowX.dot(moments), rowY.dot(moments)).map(mendRim);
  };
}

/**
 * A plane through a cell and only two neighbours meets both exactly, which leaves its faces
 * without damping and makes waves grow. Such a cell takes the slope of the nearest that have more.
 */
function borrowAtRim(mesh: Mesh): (slope: Tensor) => Tensor {
  const neighboursOf = neighboursIn(mesh);
  const kept = mesh.x.map((_, cell) => +(neighboursOf(cell).length > 2));
  const isFull = (cell: number): boolean => kept[cell] === 1;
  const rim = [...kept.keys()].filter((cell) => !isFull(cell));
  if (rim.length === 0) return (slope) => slope;
  const stencils = rim.map((cell): Stencil => {
    const near = neighboursOf(cell).filter(isFull);
    const donors = near.length
      ? near
      : neighboursOf(cell).flatMap((other) => neighboursOf(other).filter(isFull));
    return donors.length ? donors.map((donor) => [donor, 1 / donors.length]) : [[cell, 1]];
  });
  const entries = stencils.flatMap((stencil, i) =>
    stencil.map(([donor, weight]) => ({ cell: rim[i], donor, weight })),
  );
  const [donors, table] = (['donor', 'cell'] as const).map(
    (key) =>
      new IndexTable(
        entries.map((entry) => entry[key]),
        mesh.cellCount,
      ),
  );
  const weights = tensor(entries.map(({ weight }) => weight));
  const mask = tensor(kept);
  return (slope) =>
    sumOnCells(mesh, [slope.mul(mask), { values: gather(slope, donors).mul(weights), table }]);
}

function neighboursIn({ faces, x, cellCount }: Mesh): Neighbours {
  const numbers = tensor(x.map((_, cell) => cell));
  const [left, right] = SIDES.map((side) =>
    joinArrays(faces.map((face) => face[side](numbers).dataSync())),
  );
  return neighboursAcross(left, right, cellCount);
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
  const mean = gradient.map((slope) => faceMean(face, slope));
  return jump(face, field).sub(mean.dot(skew)).mul(distance.reciprocal());
}
