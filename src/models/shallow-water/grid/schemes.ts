/* The schemes for shallow water on a full grid: those for any law, and its own. */
import { z } from 'zod';
import type { GridProblem } from '../../../schemes/grid/problem.js';
import type { GridScheme } from '../../../schemes/grid/scheme.js';
import { lawScheme, lawSchemes } from '../../balance-law/schemes.js';
import type { Bound } from '../../declare.js';
import type { WaterLaw } from './law.js';

export const gridSchemes = z.discriminatedUnion('name', [...lawSchemes.options]);

export type GridSchemeOptions = Bound<z.output<typeof gridSchemes>>;

/** The names of those that cope with a dry bed. */
export const DRYING: readonly string[] = [];

export async function waterScheme(
  problem: GridProblem & { law: WaterLaw },
  options: GridSchemeOptions,
): Promise<GridScheme> {
  return lawScheme(problem, options);
}
