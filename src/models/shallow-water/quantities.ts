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

export function flowQuantities(mesh: Mesh, constants: Constants): Record<string, Quantity> {
  const velocity = (fields: State): Vector => waterOf(fields, constants).velocity;
  // Along a channel the sign matters; in the plane the size does.
  const amount = (vector: Vector): Tensor => (mesh.dimension === 1 ? vector.x : vector.norm());
  return {
    bed: { unit: 'm', of: ({ bed }) => bed },
    depth: { unit: 'm', of: ({ depth }) => depth },
    level: { unit: 'm', of: ({ bed, depth }) => bed.add(depth) },
    velocity: { unit: 'm/s', of: (fields) => amount(velocity(fields)) },
    speed: { unit: 'm/s', of: (fields) => velocity(fields).norm() },
    u: { unit: 'm/s', of: (fields) => velocity(fields).x },
    discharge: {
      unit: 'm2/s',
      unitInChannel: 'm3/s',
      flux: dischargeOf,
      of: (fields) => amount(dischargeOf(fields)).mul(fields.width ?? 1),
    },
    qx: { unit: 'm2/s', of: ({ qx }) => qx },
    ...(mesh.dimension === 2 && {
      v: { unit: 'm/s', of: (fields: State) => velocity(fields).y },
      qy: { unit: 'm2/s', of: ({ qy }: State) => qy },
    }),
  };
}
