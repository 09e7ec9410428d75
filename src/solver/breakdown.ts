import { firstNonFinite } from '../tensor/compute.js';

/** Why a loop could not go on, in terms that a caller can turn into a place and a cause. */
export interface Breakdown {
  kind: 'non-finite' | 'stalled';
  time: number;
  /** Position in the state of the field at fault, and of the element within it. */
  field: number;
  element: number;
}

/** The first element that is not finite. Fields on the mesh go first, since they tell where. */
export function findNonFinite(
  fields: readonly Float64Array[],
): Pick<Breakdown, 'field' | 'element'> | undefined {
  for (const values of fields.toSorted((a, b) => b.length - a.length)) {
    const element = firstNonFinite(values);
    if (element >= 0) return { field: fields.indexOf(values), element };
  }
  return undefined;
}

/** Where a run that has stalled has its most extreme value. */
export function findLargest(fields: readonly Float64Array[]): Pick<Breakdown, 'field' | 'element'> {
  const size = Math.max(...fields.map((values) => values.length));
  let best = { field: 0, element: 0, magnitude: -1 };
  fields.forEach((values, field) => {
    if (values.length < size) return;
    values.forEach((value, element) => {
      if (Math.abs(value) > best.magnitude) best = { field, element, magnitude: Math.abs(value) };
    });
  });
  return { field: best.field, element: best.element };
}
