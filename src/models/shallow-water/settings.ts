import { z } from 'zod';
import { type Bound, type Declaration, NON_NEGATIVE, constant, field } from '../declare.js';
import { FACTOR, POSITIVE } from '../ranges.js';
import { section } from '../section.js';
import { boundarySchema } from './boundaries/settings.js';
import { frictionSchema } from './friction.js';
import { schemeSchema } from './scheme.js';
import { sedimentSchema } from './sediment/settings.js';
import { sourcesShape } from './sources.js';

/** One field for the x component, or a pair for x and y. */
// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- zod infers it
export function vectorField(declaration: Declaration) {
  const component = field(declaration);
  return z.union([z.tuple([component, component]), component]).optional();
}

const initialSchema = section({
  level: field({ description: 'Water level; below the bed means dry', unit: 'm' }).optional(),
  depth: field({ description: 'Water depth', unit: 'm', limits: NON_NEGATIVE }).optional(),
  discharge: vectorField({
    description: 'Discharge per unit width',
    unit: 'm2/s',
    unitInChannel: 'm3/s',
  }),
  velocity: vectorField({ description: 'Velocity', unit: 'm/s' }),
  concentration: field({
    description: 'Suspended sediment',
    unit: 'kg/m3',
    limits: NON_NEGATIVE,
  }).optional(),
})
  .refine(({ level, depth }) => !level !== !depth, 'give either a level or a depth')
  .refine(
    ({ discharge, velocity }) => !(discharge && velocity),
    'give a discharge or a velocity, not both',
  );

/** The keys of a case that belong to this model. */
export const shallowWaterShape = {
  scheme: schemeSchema,
  gravity: constant({
    description: 'Acceleration of gravity',
    unit: 'm/s2',
    ...POSITIVE,
  }).prefault(9.81),
  bed: field({ description: 'Bed level', unit: 'm', mapped: true }).prefault(0),
  friction: frictionSchema.prefault({ law: 'none' }),
  viscosity: field({
    description: 'Eddy viscosity',
    unit: 'm2/s',
    ...FACTOR,
  }).optional(),
  initial: initialSchema,
  boundaries: z.record(z.string(), boundarySchema).prefault({}),
  ...sourcesShape,
  sediment: sedimentSchema.optional(),
};

export type Settings = Bound<z.output<z.ZodObject<typeof shallowWaterShape>>>;
