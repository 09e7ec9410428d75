import { IndexTable } from '../tensor/index-table.js';
import { gather } from '../tensor/ops.js';
import { type Tensor, broadcast, scalar, tensor } from '../tensor/tensor.js';
import type { FaceSet, Mesh } from './mesh.js';

export type Side = 'left' | 'right';
export const SIDES: readonly Side[] = ['left', 'right'];

/** For each cell, the largest of zero and the values on its side of its inner faces. */
export type LargestAround = (value: (face: FaceSet, side: Side) => Tensor) => Tensor;

const known = new WeakMap<Mesh, LargestAround>();

export function largestAround(mesh: Mesh): LargestAround {
  if (known.has(mesh)) return known.get(mesh)!;
  const numbers = tensor(mesh.x.map((_, cell) => cell));
  const layers = mesh.faces.flatMap((face) =>
    SIDES.flatMap((side) => {
      const cells = face[side](numbers).dataSync();
      const lengths = broadcast(face.length, cells.length).dataSync();
      const owners = new IndexTable(
        cells.map((cell, i) => (lengths[i] > 0 ? cell : -1)),
        mesh.cellCount,
      );
      return owners.inverses(Infinity)!.map((table) => ({ face, side, table }));
    }),
  );
  const largest: LargestAround = (value) =>
    layers.reduce(
      (most, { face, side, table }) => most.maximum(gather(value(face, side), table)),
      scalar(0),
    );
  return known.set(mesh, largest).get(mesh)!;
}
