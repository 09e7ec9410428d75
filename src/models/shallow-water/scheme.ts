import { z } from 'zod';
import { type Bound, NON_NEGATIVE, constant } from '../declare.js';
import type { ModelContext } from '../model.js';
import { POSITIVE } from '../ranges.js';
import { schemeChoice } from '../scheme-choice.js';
import { section } from '../section.js';
import { type Scheme, firstOrderScheme, musclScheme, slopesOf } from './schemes/parts.js';

const thinDepth = constant({
  description: 'Water shallower than this is slowed in proportion to its depth',
  unit: 'm',
  ...POSITIVE,
  numerical: true,
}).prefault(1e-6);

const length = { unit: 'm', limits: NON_NEGATIVE, numerical: true };
const limiters = z.enum(['smooth', 'barth', 'maximum-principle']);
const limiter = limiters.default('smooth');
const energyBalanced = z
  .boolean()
  .describe('Keeps the discharge and the head of frictionless steady flow');

/** The schemes that work face by face, and so on any mesh. */
export const faceSchemes = z.discriminatedUnion('name', [
  section({
    name: z.literal('hllc'),
    reconstruction: z
      .enum(['surface', 'hydrostatic', 'hydrodynamic'])
      .default('surface')
      .describe('hydrostatic biases n on thin flows; hydrodynamic keeps moving water steady'),
    thinDepth,
  }),
  section({
    name: z.literal('muscl'),
    limiter,
    sheets: z
      .boolean()
      .default(false)
      .describe('For rain on a coarse mesh: keeps steps in the bed from damming thin sheets'),
    thinDepth,
  }),
  section({
    name: z.enum(['aroe', 'hlls']),
    entropyFix: z
      .boolean()
      .default(true)
      .describe('Without it, a jump stands where the flow turns supercritical'),
    energyBalanced: energyBalanced.default(true),
    thinDepth,
  }),
  section({
    name: z.enum(['hllem', 'path-conservative']),
    energyBalanced: energyBalanced.default(false),
    thinDepth,
  }),
  section({
    name: z.literal('prebalanced'),
    order: z.literal([1, 2]).default(2).describe('1 biases n on thin flows'),
    limiter: limiters.optional().describe('At order 2; smooth by default'),
    thinDepth,
  }).refine(({ order, limiter }) => order === 2 || !limiter, {
    path: ['limiter'],
    message: 'there are no slopes to limit at order 1',
  }),
  section({
    name: z.literal('force'),
    reconstruction: z
      .enum(['surface', 'hydrostatic'])
      .default('surface')
      .describe('hydrostatic biases n on thin flows'),
    thinDepth,
  }),
  section({ name: z.literal('slic'), limiter, thinDepth }),
  section({
    name: z.literal('muscl-hancock'),
    limiter,
    dryDepth: constant({
      description:
        'Shallower cells keep no momentum; by default a thousandth of the greatest initial depth',
      ...length,
    }).optional(),
    referenceSize: constant({
      description:
        "In smaller cells, dryDepth shrinks with the square of their size; by default a hundredth of the mesh's extent",
      ...length,
      positive: true,
    }).optional(),
    thinDepth,
  }),
]);

export const schemeSchema = schemeChoice(faceSchemes, 'hllc');

export type FaceOptions = Bound<z.output<typeof faceSchemes>>;

/** All but the two commonest load on demand. */
export async function loadScheme(options: FaceOptions, context: ModelContext): Promise<Scheme> {
  switch (options.name) {
    case 'muscl':
      return musclScheme(slopesOf(options.limiter, options.sheets));
    case 'prebalanced':
      return (await import('./schemes/prebalanced.js')).prebalanced(options);
    case 'slic':
    case 'muscl-hancock':
      return (await import('./schemes/hancock.js')).hancock(options, context);
    default:
      if (options.name === 'hllc' && options.reconstruction !== 'hydrodynamic')
        return firstOrderScheme(options.reconstruction);
      return (await import('./schemes/solvers.js')).withSolver(options);
  }
}
