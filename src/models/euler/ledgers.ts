import { type GridProblem, gainName } from '../../schemes/grid/problem.js';
import type { Ledger } from '../model.js';

/** The account of one unknown. A wall has no entry, so a leak through it shows as an imbalance. */
export function ledgerOf(
  problem: GridProblem,
  unknown: string,
  unit: string,
  source?: string,
): Ledger {
  const gains: Ledger['gains'] = source ? { [source]: gainName(unknown, 'sources') } : {};
  for (const [side, { kind }] of Object.entries(problem.setup.ends)) {
    if (kind !== 'wall') gains[`boundaries.${side}`] = gainName(unknown, side);
    if (kind === 'held') gains['held cells'] = gainName(unknown, 'held cells');
  }
  return {
    unit,
    stored: (fields) => problem.integral(fields[unknown]),
    gains,
  };
}
