/* The schemes for shallow water on a full grid: those for any law, and its own. */
import { z } from 'zod';
import type { GridScheme } from '../../../schemes/grid/scheme.js';
import { lawScheme, lawSchemes } from '../../balance-law/schemes.js';
import type { Bound } from '../../declare.js';
import type { Settings } from '../settings.js';
import { allFroudeOptions } from './all-froude/options.js';
import { dgOptions } from './dg/options.js';
import type { WaterProblem } from './law.js';

export const gridSchemes = z.discriminatedUnion('name', [
  ...lawSchemes.options,
  dgOptions,
  allFroudeOptions,
]);

export type GridSchemeOptions = Bound<z.output<typeof gridSchemes>>;

/** The names of those that cope with a dry bed. */
export const DRYING: readonly string[] = ['dg'];

export async function waterScheme(
  problem: WaterProblem,
  options: GridSchemeOptions,
  boundaries: Settings['boundaries'],
): Promise<GridScheme> {
  if (options.name === 'dg') return (await import('./dg/index.js')).galerkin(problem, options);
  if (options.name === 'all-froude')
    return (await import('./all-froude/index.js')).allFroude(problem, options, boundaries);
  return lawScheme(problem, options);
}
