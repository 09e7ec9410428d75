import type { IndexTable } from '../tensor/index-table.js';
import { type ScatterPart, type Stencil, addN, scatter } from '../tensor/ops.js';
import { type Tensor, broadcast } from '../tensor/tensor.js';
import { type Vector, compact } from '../tensor/vector.js';

/**
 * Faces between cells, as tensors with one element a face. Physics sees only this, so the same
 * flux serves a grid, where `right` is a shift, and a mesh of any cells, where it is a gather.
 */
export interface FaceSet {
  left(field: Tensor): Tensor;
  right(field: Tensor): Tensor;
  /** Unit vector from left to right. */
  normal: Vector;
  /** Zero where the set holds a place for a face that does not exist. */
  length: Tensor;
  /** From the centre of the cell on each side to the middle of the face. */
  fromLeft: Vector;
  fromRight: Vector;
  /** Hands one value to the cell on each side. Both must be zero where `length` is. */
  toCells(left: Tensor, right: Tensor): CellTerm[];
}

/** Something to be added to the cells. */
export type CellTerm = Tensor | ScatterPart;

/** A face on the edge of the mesh. Its normal points outward. */
export interface BoundaryFace {
  cell: number;
  x: number;
  y: number;
  normalX: number;
  normalY: number;
  length: number;
  /** The neighbour of `cell` that lies most nearly opposite the face; `cell` if there is none. */
  inner: number;
  /** The boundary that it belongs to, if any. */
  name?: string;
}

/** Corner points, and each cell's corners, anticlockwise. */
export interface Outline {
  x: Float64Array;
  y: Float64Array;
  cells: number[][];
}

/** A regular lattice of `columns` by `rows` cells from the lower left corner (x, y). */
export interface Lattice {
  x: number;
  y: number;
  dx: number;
  dy: number;
  columns: number;
  rows: number;
}

export interface Mesh {
  dimension: 1 | 2;
  cellCount: number;
  /** Cell centres. */
  x: Float64Array;
  y: Float64Array;
  /** In 1D, length times width. */
  area: Float64Array;
  /** Twice the area over the perimeter: the distance that sets the time step. */
  spacing: Float64Array;
  /** Only in a 1D channel that states its width. */
  width?: Float64Array;
  extent: { x: [number, number]; y: [number, number] };
  faces: FaceSet[];
  boundaryFaces: BoundaryFace[];
  boundaryNames: string[];
  /** Weights that interpolate cell values at a point; undefined outside the mesh. */
  locate(x: number, y: number): Stencil | undefined;
  outline(): Outline;
  /** The same mesh in an order that suits the cache. Its cell i is cell `order[i]` of this one. */
  renumbered?: { mesh: Mesh; order: Int32Array };
  /** For a grid: its lattice, and each cell's position in it, counted along rows from below. */
  grid?: Lattice & { positions: Int32Array };
}

export function sumOnCells(mesh: Mesh, terms: readonly CellTerm[]): Tensor {
  const dense = terms.filter((term): term is Tensor => !isScattered(term));
  const total = addN([...dense, scatter(terms.filter(isScattered), mesh.cellCount)]);
  return broadcast(total, mesh.cellCount);
}

function isScattered(term: CellTerm): term is { values: Tensor; table: IndexTable } {
  return 'table' in term;
}

/** Right minus left. */
export function jump(face: FaceSet, field: Tensor): Tensor {
  return face.right(field).sub(face.left(field));
}

/** From the left centre to the right one. */
export function separation(face: FaceSet): Vector {
  return face.fromLeft.sub(face.fromRight);
}

/** How far along that way the face lies, from 0 to 1. */
export function positionOf(face: FaceSet): Tensor {
  const [near, far] = [face.fromLeft, face.fromRight.mul(-1)].map((way) => way.dot(face.normal));
  return compact(near.div(near.add(far)).dataSync());
}

/** From where that way crosses the face to the face's middle. Zero on a grid. */
export function skewOf(face: FaceSet): Vector {
  return face.fromLeft
    .sub(separation(face).mul(positionOf(face)))
    .map((part) => compact(part.dataSync()));
}

export function describeCell(mesh: Pick<Mesh, 'dimension' | 'x' | 'y'>, cell: number): string {
  const round = (value: number): number => Number(value.toPrecision(9));
  const x = `x = ${round(mesh.x[cell])}`;
  return mesh.dimension === 1 ? `${x} m` : `${x}, y = ${round(mesh.y[cell])} m`;
}
