/* The schemes for any balance law on a full grid. Each loads on demand. */
import { z } from 'zod';
import type { Holding } from '../../schemes/grid/polynomials.js';
import type { GridProblem } from '../../schemes/grid/problem.js';
import type { GridScheme } from '../../schemes/grid/scheme.js';
import { section } from '../section.js';

export const wenoShape = {
  weights: z
    .enum(['js', 'z', 'pw', 'linear'])
    .default('js')
    .describe('linear suits smooth flows only'),
  epsilon: z
    .number()
    .positive()
    .optional()
    .describe('The square of a change that counts as smooth; scaled to the case by default'),
};

export const stepperSchema = z.enum(['ssp-rk3', 'rk4']).default('ssp-rk3');

const keepsSchema = z
  .enum(['all', 'rest'])
  .describe('The steady states without friction that are kept to round-off');

export const lawSchemes = z.discriminatedUnion('name', [
  section({
    name: z.literal('weno5'),
    order: z.literal([3, 5, 7, 9]).default(5),
    ...wenoShape,
    stepper: stepperSchema,
  }),
  section({
    name: z.literal('global-flux'),
    order: z
      .literal([3, 5, 7])
      .default(5)
      .describe('Of the reconstruction, and so of unsteady flow'),
    quadrature: z
      .literal([4, 6, 8])
      .default(6)
      .describe('Order of the Adams rule, and so of steady flow'),
    rule: z.enum(['moulton', 'bashforth']).default('moulton'),
    ...wenoShape,
    stepper: stepperSchema,
  }),
  section({
    name: z.literal('global-flux-fv'),
    order: z.literal([3, 5]).default(5),
    ...wenoShape,
    stepper: z.enum(['deferred-correction', 'ssp-rk3', 'rk4']).default('deferred-correction'),
  }),
  section({
    name: z.literal('weno-balanced'),
    keeps: keepsSchema.default('all'),
    order: z.literal([3, 5]).default(5),
    ...wenoShape,
    stepper: stepperSchema,
  }),
  section({
    name: z.literal('ader'),
    keeps: keepsSchema.default('rest'),
    order: z.literal([1, 3, 5, 7, 9]).default(3).describe('In space and in time'),
    ...wenoShape,
    weights: wenoShape.weights.unwrap().default('pw').describe('linear suits smooth flows only'),
  }),
]);

export type LawSchemeOptions = z.output<typeof lawSchemes>;

/** The names of the schemes whose values are the means of cells. */
const AVERAGING: readonly string[] = ['global-flux-fv', 'dg', 'ader'];

export function holdingOf({ name }: { name: string }): Holding {
  return AVERAGING.includes(name) ? 'averages' : 'points';
}

export async function lawScheme(
  problem: GridProblem,
  options: LawSchemeOptions,
): Promise<GridScheme> {
  switch (options.name) {
    case 'global-flux':
      return (await import('../../schemes/grid/global-flux/adams.js')).adamsGlobalFlux(
        problem,
        options,
      );
    case 'global-flux-fv':
      return (
        await import('../../schemes/grid/global-flux/finite-volume.js')
      ).finiteVolumeGlobalFlux(problem, options);
    case 'weno-balanced':
      return (await import('../../schemes/grid/balanced-weno.js')).balancedWeno(problem, options);
    case 'ader':
      return (await import('../../schemes/grid/ader/index.js')).ader(problem, options);
    case 'weno5':
      return (await import('../../schemes/grid/split-weno.js')).splitWeno(problem, options);
  }
}
