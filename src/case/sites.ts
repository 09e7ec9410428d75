import type { Mesh } from '../mesh/mesh.js';
import { type Tensor, tensor } from '../tensor/tensor.js';
import { formatSpan } from './tabulated.js';

/** A mesh is in metres. GIS files that state no unit are taken to be in that of its map. */
export type MapMesh = Mesh & { metresPerMapUnit?: number };

/** Where values are wanted: points, or the cells of a mesh. */
export type Sites = Pick<Mesh, 'dimension' | 'x' | 'y' | 'extent'> &
  Partial<Pick<Mesh, 'grid' | 'outline'>> &
  Pick<MapMesh, 'metresPerMapUnit'>;

export function coordinatesOf({ dimension, x, y }: Sites): Record<string, Tensor> {
  return dimension === 1 ? { x: tensor(x) } : { x: tensor(x), y: tensor(y) };
}

export function compareExtents(given: Mesh['extent'], mesh: Mesh['extent']): string {
  return (['x', 'y'] as const)
    .map(
      (axis) =>
        `${axis} from ${formatSpan(...given[axis])} against the mesh's ${formatSpan(...mesh[axis])}`,
    )
    .join(', and ');
}
