import type { Mesh } from '../../mesh/mesh.js';
import { type State, mapValues } from '../../tensor/state.js';
import type { Tensor } from '../../tensor/tensor.js';
import type { Vector } from '../../tensor/vector.js';
import type { Quantity } from '../model.js';
import { DISCHARGE, flowing } from '../shallow-water/quantities.js';
import { type Column, alongBed, slopeOf } from './column.js';

/** Further quantities of a model. */
export type Readings = Record<string, { unit: string; of(column: Column, fields: State): Tensor }>;

export function mixtureQuantities(
  mesh: Mesh,
  columnAt: (fields: State) => Column,
  further: Readings,
): Record<string, Quantity> {
  const readings: Readings = {
    bed: { unit: 'm', of: (_, { bed }) => bed },
    depth: { unit: 'm', of: ({ depth }) => depth },
    level: { unit: 'm', of: ({ depth }, { bed }) => bed.add(depth) },
    u: { unit: 'm/s', of: ({ velocity }) => velocity.x },
    ...(mesh.dimension === 2 && { v: { unit: 'm/s', of: ({ velocity }: Column) => velocity.y } }),
    thickness: { unit: 'm', of: ({ thickness }) => thickness },
    speed: { unit: 'm/s', of: ({ velocity }, fields) => alongBed(velocity, slopeOf(fields)) },
    solidFraction: { unit: '', of: ({ solidFraction }) => solidFraction },
    ...further,
  };
  const flux = (fields: State): Vector => columnAt(fields).velocity.mul(fields.volume);
  return {
    ...mapValues(readings, ({ unit, of }) => ({
      unit,
      of: (fields: State) => of(columnAt(fields), fields),
    })),
    discharge: flowing(mesh, DISCHARGE, flux),
  };
}
