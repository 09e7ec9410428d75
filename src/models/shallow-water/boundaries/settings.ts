import { z } from 'zod';
import { type Bound, NON_NEGATIVE, constant, curve, series } from '../../declare.js';
import { POSITIVE_FACTOR } from '../../ranges.js';
import { runoffSchema } from '../../runoff/gr4h.js';
import { section } from '../../section.js';
import { feedShape } from '../sediment/settings.js';

const discharge = { unit: 'm3/s', unitPerWidth: 'm2/s' };

const ratingSchema = z.union([
  section({
    coefficient: constant({
      description: 'Outflow at a level 1 m above the datum',
      ...discharge,
      ...POSITIVE_FACTOR,
    }),
    datum: constant({ description: 'Level at which the outflow stops', unit: 'm' }),
    exponent: constant({
      description: 'Power of the height above the datum',
      unit: '',
      limits: [1, 5],
    }).prefault(1.5),
  }),
  curve({ description: 'Outflow against level, as a table', ...discharge, limits: NON_NEGATIVE }),
]);

const conditionSchema = section({
  discharge: series({ description: 'Discharge into the domain', ...discharge }).optional(),
  runoff: runoffSchema.optional().describe('A catchment whose runoff adds to the discharge'),
  level: series({ description: 'Water level', unit: 'm' }).optional(),
  depth: series({ description: 'Water depth', unit: 'm', limits: NON_NEGATIVE }).optional(),
  nonReflecting: z
    .boolean()
    .optional()
    .describe('Waves leave, and the values given hold far outside'),
  rating: ratingSchema.optional(),
  normalDepth: section({
    slope: constant({
      description: 'Slope of the uniform flow that leaves',
      unit: '',
      ...POSITIVE_FACTOR,
    }),
  }).optional(),
  ...feedShape,
})
  .refine(({ discharge, runoff, level, depth, rating, normalDepth }) => {
    const kinds = [discharge ?? runoff ?? level ?? depth, rating, normalDepth];
    return kinds.filter(Boolean).length === 1 && !(level && depth);
  }, 'give one of discharge, level, depth, runoff, rating, normalDepth; a supercritical inflow takes a discharge with a level or a depth')
  .refine(
    ({ nonReflecting, level, depth }) => !nonReflecting || level || depth,
    'nonReflecting needs the level or the depth outside',
  );

/** The conditions that need no value, or one that has some. */
// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- zod infers it
export function plainOr<Imposed extends z.ZodType>(imposed: Imposed) {
  return z.union([z.enum(['wall', 'open', 'periodic']), imposed], {
    error:
      'expected wall, open, periodic, or a map such as { discharge: }, { level: } or { depth: }',
  });
}

export const boundarySchema = plainOr(conditionSchema);

export type BoundarySettings = Bound<z.output<typeof boundarySchema>>;
export type Condition = Partial<Bound<z.output<typeof conditionSchema>>>;
