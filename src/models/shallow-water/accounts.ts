import { zip } from '../../tensor/state.js';
import type { Ledger } from '../model.js';
import type { Domain } from './flow.js';
import { type MobileBed, sedimentGain } from './sediment/mobile-bed.js';
import type { Sources } from './sources.js';

export const waterGain = (boundary: string): string => `water through ${boundary}`;

export function ledgersOf(
  { mesh, area, boundaries }: Pick<Domain, 'mesh' | 'area' | 'boundaries'>,
  sources: Sources,
  mobileBed?: MobileBed,
): Record<string, Ledger> {
  const isPerWidth = mesh.dimension === 1 && !mesh.width;
  const names = boundaries.flatMap(({ name }) => name ?? []);
  const labels = names.map((name) => `boundaries.${name}`);
  const water: Ledger = {
    unit: isPerWidth ? 'm2' : 'm3',
    stored: ({ depth }) => depth.mul(area).sum(),
    gains: { ...zip(labels, names.map(waterGain)), ...sources.gains, ...mobileBed?.waterGains },
  };
  if (!mobileBed) return { water };
  const sediment: Ledger = {
    unit: isPerWidth ? 'kg/m' : 'kg',
    stored: ({ bed, suspended }) =>
      bed
        .div(mobileBed.risePerMass())
        .add(suspended ?? 0)
        .mul(area)
        .sum(),
    gains: zip(labels, names.map(sedimentGain)),
  };
  return { water, sediment };
}
