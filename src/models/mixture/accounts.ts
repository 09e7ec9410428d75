import { mapValues } from '../../tensor/state.js';
import { type Tensor, scalar } from '../../tensor/tensor.js';
import type { Ledger } from '../model.js';
import { gainsThrough, isPerWidth } from '../shallow-water/accounts.js';
import type { Domain } from '../shallow-water/flow.js';
import type { Sources } from '../shallow-water/sources.js';
import type { Material } from './column.js';

export const gainOf =
  (ledger: string) =>
  (boundary: string): string =>
    `${ledger} through ${boundary}`;

/** The volumes of the mixture and of each class of grains. A bed with a solid fraction counts too. */
export function ledgersOf(
  { mesh, area, boundaries }: Domain,
  sources: Sources,
  { classes }: Material,
  bedFraction?: Tensor,
): Record<string, Ledger> {
  const ledger = (name: string, field: string, inBed?: Tensor): Ledger => ({
    unit: isPerWidth(mesh) ? 'm2' : 'm3',
    stored: (fields) =>
      fields[field]
        .add(inBed?.mul(fields.bed) ?? 0)
        .mul(area)
        .sum(),
    gains: gainsThrough(boundaries, gainOf(name)),
  });
  const mixture = ledger('mixture', 'volume', bedFraction && scalar(1));
  return {
    mixture: { ...mixture, gains: { ...mixture.gains, ...sources.gains } },
    ...mapValues(classes, ({ name }, key) => ledger(key, name, bedFraction)),
  };
}
