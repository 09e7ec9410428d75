import type { Mesh } from '../../mesh/mesh.js';
import type { State } from '../../tensor/state.js';
import { TINY, type Tensor } from '../../tensor/tensor.js';
import type { Vector } from '../../tensor/vector.js';
import type { Quantity } from '../model.js';
import { type Constants, dischargeOf, waterOf } from './water.js';

/** In a mean over a section, still water counts as if it moved this fast, in m/s. */
const STILL_WEIGHT = 1e-3;

export function sectionWeight(fields: State): Tensor {
  return dischargeOf(fields).norm().add(fields.depth.mul(STILL_WEIGHT)).add(TINY);
}

/** Along a channel the sign matters; in the plane the size does. */
function amountOf(mesh: Mesh, vector: Vector): Tensor {
  return mesh.dimension === 1 ? vector.x : vector.norm();
}

export const DISCHARGE = { unit: 'm2/s', unitInChannel: 'm3/s' };

/** A flux per unit width as it is observed: over the whole width, in a channel that has one. */
export function flowing(
  mesh: Mesh,
  units: Pick<Quantity, 'unit' | 'unitInChannel'>,
  flux: (fields: State) => Vector,
): Quantity {
  return { ...units, flux, of: (fields) => amountOf(mesh, flux(fields)).mul(fields.width ?? 1) };
}

export function flowQuantities(mesh: Mesh, constants: Constants): Record<string, Quantity> {
  const velocity = (fields: State): Vector => waterOf(fields, constants).velocity;
  return {
    bed: { unit: 'm', of: ({ bed }) => bed },
    depth: { unit: 'm', of: ({ depth }) => depth },
    level: { unit: 'm', of: ({ bed, depth }) => bed.add(depth) },
    velocity: { unit: 'm/s', of: (fields) => amountOf(mesh, velocity(fields)) },
    speed: { unit: 'm/s', of: (fields) => velocity(fields).norm() },
    u: { unit: 'm/s', of: (fields) => velocity(fields).x },
    discharge: flowing(mesh, DISCHARGE, dischargeOf),
    qx: { unit: 'm2/s', of: ({ qx }) => qx },
    ...(mesh.dimension === 2 && {
      v: { unit: 'm/s', of: (fields: State) => velocity(fields).y },
      qy: { unit: 'm2/s', of: ({ qy }: State) => qy },
    }),
  };
}
