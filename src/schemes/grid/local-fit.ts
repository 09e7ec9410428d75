import type { Axis } from '../../mesh/axis.js';
import { IndexTable } from '../../tensor/index-table.js';
import { addN, gather } from '../../tensor/ops.js';
import { type Tensor, tensor } from '../../tensor/tensor.js';
import { type Holding, type Polynomial, cellBasis, range } from './polynomials.js';

/** Something linear in a polynomial, such as a value, a slope or a mean. */
export type Measure = (polynomial: Polynomial) => number;

/**
 * Measures, for each cell, the polynomial through a smooth field on the `most` cells around it
 * along an axis. It needs no ghosts, being one-sided near an end. Lengths are in cells, from the
 * centre; fields are in the order of the cells.
 */
export function localFit(
  axis: Axis,
  field: Tensor,
  most: number,
  holding: Holding,
): (measure: Measure) => Tensor {
  if (field.size === 1) return (measure) => field.mul(measure([1]));
  const { count, lines, isPeriodic } = axis;
  const width = isPeriodic ? most : Math.min(most, count);
  const values = axis.fromCells(field);
  const places = range(0, count * lines).map((i) => Math.floor(i / lines));
  const behind = places.map((place) =>
    isPeriodic ? width >> 1 : Math.max(Math.min(width >> 1, place), place + width - count),
  );
  const changes = range(0, width).map((k) => {
    const indices = behind.map((back, i) => (i + (k - back + width * count) * lines) % field.size);
    return gather(values, new IndexTable(indices, field.size)).sub(values);
  });
  const bases = range(0, width).map((back) => cellBasis(-back, width, holding));
  return (measure) => {
    const weights = bases.map((basis) => basis.map(measure));
    const terms = changes.map((change, k) =>
      change.mul(tensor(behind.map((back) => weights[back][k]))),
    );
    return axis.toCells(addN(terms).add(values.mul(measure([1]))));
  };
}
