import type { Mesh } from '../../mesh/mesh.js';
import type { Ledger } from '../model.js';
import type { Boundary } from './boundaries/group.js';
import type { Domain } from './flow.js';
import { risePerMass } from './sediment/closures.js';
import { type MobileBed, sedimentGain } from './sediment/mobile-bed.js';
import type { Sources } from './sources.js';

export const waterGain = (boundary: string): string => `water through ${boundary}`;

/** A line without a width keeps its accounts for a unit of width. */
export function isPerWidth(mesh: Mesh): boolean {
  return mesh.dimension === 1 && !mesh.width;
}

/** The gains of a ledger through the open boundaries, under the state names that `key` gives. */
export function gainsThrough(
  boundaries: Boundary[],
  key: (boundary: string) => string,
): Ledger['gains'] {
  const names = boundaries.flatMap(({ name }) => name ?? []);
  return Object.fromEntries(names.map((name) => [`boundaries.${name}`, key(name)]));
}

export function ledgersOf(
  { mesh, area, boundaries }: Pick<Domain, 'mesh' | 'area' | 'boundaries'>,
  sources: Sources,
  mobileBed?: MobileBed,
): Record<string, Ledger> {
  const water: Ledger = {
    unit: isPerWidth(mesh) ? 'm2' : 'm3',
    stored: ({ depth }) => depth.mul(area).sum(),
    gains: { ...gainsThrough(boundaries, waterGain), ...sources.gains, ...mobileBed?.waterGains },
  };
  if (!mobileBed) return { water };
  const sediment: Ledger = {
    unit: isPerWidth(mesh) ? 'kg/m' : 'kg',
    stored: ({ bed, suspended }) =>
      bed
        .div(risePerMass(mobileBed.bedding))
        .add(suspended ?? 0)
        .mul(area)
        .sum(),
    gains: gainsThrough(boundaries, sedimentGain),
  };
  return { water, sediment };
}
