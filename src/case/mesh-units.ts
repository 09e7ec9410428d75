import type { Case } from './case.js';
import { unitFactor } from './units.js';

/** What the case says of its mesh file's units, as factors to metres, and of its datum. */
export function statedUnits(source: Case): {
  horizontal?: number;
  vertical?: number;
  offset: number;
} {
  const { mesh } = source.settings;
  const [horizontal, vertical] = (['horizontalUnit', 'unit'] as const).map((key) => {
    const unit = mesh[key];
    return unit === undefined ? unit : source.within(['mesh', key], () => unitFactor(unit, 'm'));
  });
  return { horizontal, vertical, offset: source.amount(['mesh', 'offset'], mesh.offset ?? 0, 'm') };
}
