import { type State, mapValues } from '../../tensor/state.js';
import { type Tensor, broadcast } from '../../tensor/tensor.js';
import { Vector, compact } from '../../tensor/vector.js';
import type { ModelContext } from '../model.js';
import type { Settings } from './settings.js';
import { type Constants, safeDepth } from './water.js';

/** A vector of `initial`, given as its x component or as a pair. */
export function initialVector(
  key: string,
  given: Tensor | [Tensor, Tensor],
  { mesh, error }: ModelContext,
): Vector {
  if (!Array.isArray(given)) return new Vector(given, 0);
  if (mesh.dimension === 1) throw error(['initial', key], 'a 1D case takes one value, not a pair');
  return new Vector(...given);
}

export function initialState(
  { initial, bed, sediment, infiltration }: Omit<Settings, 'scheme'>,
  constants: Constants,
  context: ModelContext,
): State {
  const { mesh, error } = context;
  if (initial.concentration && !sediment?.suspended) {
    throw error(['initial', 'concentration'], 'there is no sediment.suspended to carry it');
  }
  const depth = initial.depth ?? initial.level!.sub(bed).maximum(0);
  const wetShare = depth.div(safeDepth(depth, constants));
  const discharge = initial.discharge
    ? initialVector('discharge', initial.discharge, context).mul(
        wetShare.div(mesh.width ? compact(mesh.width) : 1),
      )
    : initialVector('velocity', initial.velocity ?? depth.mul(0), context).mul(depth);
  const fields = {
    depth,
    qx: discharge.x,
    ...(mesh.dimension === 2 && { qy: discharge.y }),
    ...(infiltration?.suction && { infiltrated: depth.mul(0) }),
    ...(sediment && { bed }),
    ...(sediment?.suspended && { suspended: depth.mul(initial.concentration ?? 0) }),
  };
  return mapValues(fields, (values) => broadcast(values, mesh.cellCount));
}
