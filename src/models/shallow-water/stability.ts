/* Limits on the time step, beside that of the waves in the cells. Each is one over a step. */
import type { Mesh } from '../../mesh/mesh.js';
import type { Tensor } from '../../tensor/tensor.js';
import { compact } from '../../tensor/vector.js';
import type { Step } from '../model.js';
import type { BoundaryFlow } from './boundaries/flow.js';
import type { Terrain } from './reconstruction/sides.js';
import { fastestWave } from './water.js';

export function inverseSpacingOf(mesh: Mesh): Tensor {
  return compact(mesh.spacing).reciprocal();
}

/** Water that falls on dry ground, and raises the surface by `rise`, makes waves within the step. */
export function fillingRate({ mesh, constants }: Terrain, rise: Tensor): Tensor {
  return rise
    .mul(constants.gravity)
    .mul(inverseSpacingOf(mesh).square())
    .pow(1 / 3);
}

/** Of the waves that boundaries send in. */
export function edgeRates(
  { mesh, constants }: Terrain,
  edges: BoundaryFlow[],
): Step['rates']['edges'] {
  return edges
    .filter((at) => at.boundary.name && at.outside !== at.inside)
    .map(({ outside, boundary: { edge } }) =>
      edge.toCells(fastestWave(outside, constants).mul(edge.inside(inverseSpacingOf(mesh)))),
    );
}
