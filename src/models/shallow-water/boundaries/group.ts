import { Edge } from '../../../mesh/edge.js';
import { refuseUnknownBoundaries } from '../../boundary-names.js';
import type { ModelContext } from '../../model.js';
import type { Friction } from '../friction.js';
import type { BoundarySettings, Condition } from './settings.js';

/** A stretch of the mesh's edge. Walls have no name and no condition; `open` imposes nothing. */
export interface Boundary {
  edge: Edge;
  name?: string;
  condition?: Condition;
}

export function isImposed({ condition }: Boundary): boolean {
  return !condition || Object.keys(condition).length > 0;
}

export function groupBoundaries(
  given: Record<string, BoundarySettings>,
  friction: Friction,
  context: ModelContext,
): Boundary[] {
  const { mesh, error } = context;
  refuseUnknownBoundaries(given, context);
  const boundaries: Boundary[] = [];
  for (const [name, written] of Object.entries(given)) {
    const path = ['boundaries', name];
    const faces = mesh.boundaryFaces.filter((face) => face.name === name);
    if (written === 'periodic' && faces.length)
      throw error(path, 'only the sides of a grid can be periodic');
    if (written === 'wall' || written === 'periodic') continue;
    if (faces.length === 0) throw error(path, 'no cell touches this boundary');
    const condition: Condition = written === 'open' ? {} : written;
    if (condition.normalDepth && friction.law === 'none')
      throw error(path, 'a normal depth needs friction');
    boundaries.push({ edge: new Edge(mesh, faces), name, condition });
  }
  const walls = mesh.boundaryFaces.filter(
    (face) => !boundaries.some(({ name }) => name === face.name),
  );
  return walls.length ? [...boundaries, { edge: new Edge(mesh, walls) }] : boundaries;
}
