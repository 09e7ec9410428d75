import type { GridProblem } from '../../schemes/grid/problem.js';
import { broadcast, tensor } from '../../tensor/tensor.js';
import type { Ledger } from '../model.js';

export const gainName = (unknown: string, side: string): string => `${unknown} through ${side}`;

/** The account of one unknown. A wall has no entry, so a leak through it shows as an imbalance. */
export function ledgerOf(
  { axes, setup }: GridProblem,
  unknown: string,
  unit: string,
  source?: string,
): Ledger {
  const [{ count, lines, spacing, faceLength }] = axes;
  const gains: Ledger['gains'] = source ? { [source]: gainName(unknown, 'sources') } : {};
  for (const [side, { kind }] of Object.entries(setup.ends)) {
    if (kind !== 'wall') gains[`boundaries.${side}`] = gainName(unknown, side);
    if (kind === 'held') gains['held cells'] = gainName(unknown, 'held cells');
  }
  return {
    unit,
    stored: (fields) =>
      broadcast(fields[unknown], count * lines)
        .sum()
        .mul(tensor(spacing * faceLength)),
    gains,
  };
}
