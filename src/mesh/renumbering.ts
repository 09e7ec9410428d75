import { IndexTable } from '../tensor/index-table.js';
import { gather } from '../tensor/ops.js';
import type { Tensor } from '../tensor/tensor.js';
import type { Mesh } from './mesh.js';

/** Between the order of cells that users see and the one that the solver runs in. */
export interface Renumbering {
  solverMesh: Mesh;
  solverCell(cell: number): number;
  userCell(solverCell: number): number;
  toSolver(field: Tensor): Tensor;
  fromSolver(field: Tensor): Tensor;
}

export function renumberingOf(mesh: Mesh): Renumbering {
  if (!mesh.renumbered) {
    const same = <Value>(value: Value): Value => value;
    return { solverMesh: mesh, solverCell: same, userCell: same, toSolver: same, fromSolver: same };
  }
  const order = new IndexTable(mesh.renumbered.order, mesh.cellCount);
  const [inverse] = order.inverses(1)!;
  return {
    solverMesh: mesh.renumbered.mesh,
    solverCell: (cell) => inverse.indices[cell],
    userCell: (cell) => order.indices[cell],
    toSolver: (field) => (field.size === 1 ? field : gather(field, order)),
    fromSolver: (field) => gather(field, inverse),
  };
}
