import { IndexTable } from '../tensor/index-table.js';
import { type ScatterPart, gather } from '../tensor/ops.js';
import { type Tensor, broadcast } from '../tensor/tensor.js';
import { Vector, compact } from '../tensor/vector.js';
import type { BoundaryFace, Mesh } from './mesh.js';

/** Boundary faces that share a condition, as tensors with one element a face. */
export class Edge {
  /** Outward unit vector. */
  readonly normal: Vector;
  readonly length: Tensor;
  /** From the centre of the cell to the middle of the face. */
  readonly fromCell: Vector;
  private readonly cells: IndexTable;
  private readonly innerCells: IndexTable;
  private readonly reach: Tensor;

  constructor(mesh: Mesh, faces: readonly BoundaryFace[]) {
    const column = (pick: (face: BoundaryFace) => number): Tensor =>
      broadcast(compact(faces.map(pick)), faces.length);
    const depthOf = (face: BoundaryFace, cell: number): number =>
      (face.x - mesh.x[cell]) * face.normalX + (face.y - mesh.y[cell]) * face.normalY;
    this.normal = new Vector(
      column((face) => face.normalX),
      column((face) => face.normalY),
    );
    this.length = column((face) => face.length);
    this.fromCell = new Vector(
      column((face) => face.x - mesh.x[face.cell]),
      column((face) => face.y - mesh.y[face.cell]),
    );
    this.cells = new IndexTable(
      faces.map((face) => face.cell),
      mesh.cellCount,
    );
    this.innerCells = new IndexTable(
      faces.map((face) => face.inner),
      mesh.cellCount,
    );
    this.reach = column((face) => {
      const near = depthOf(face, face.cell);
      return face.inner === face.cell
        ? 0
        : (2 * near) / Math.max(depthOf(face, face.inner) - near, near);
    });
  }

  inside(field: Tensor): Tensor {
    return gather(field, this.cells);
  }

  /** In the next cell inward. */
  inner(field: Tensor): Tensor {
    return gather(field, this.innerCells);
  }

  /** How much a field would change from the cell to its mirror image outside, if it went on. */
  extrapolatedJump(field: Tensor): Tensor {
    return this.inside(field).sub(this.inner(field)).mul(this.reach);
  }

  toCells(values: Tensor): ScatterPart {
    return { values, table: this.cells };
  }
}
