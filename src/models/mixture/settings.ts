import { z } from 'zod';
import { type Bound, NON_NEGATIVE, constant, field, series } from '../declare.js';
import { POSITIVE_FACTOR } from '../ranges.js';
import { section } from '../section.js';
import { plainOr } from '../shallow-water/boundaries/settings.js';
import { shallowWaterShape, vectorField } from '../shallow-water/settings.js';
import { sourceArea } from '../shallow-water/sources.js';

export const FRACTION = [0, 0.99] as const;

const length = { unit: 'm', limits: NON_NEGATIVE };
const inflow = { unit: 'm3/s', unitPerWidth: 'm2/s', limits: NON_NEGATIVE };

const conditionSchema = section({
  discharge: series({ description: 'Mixture that flows in', ...inflow }).optional(),
  level: series({ description: 'Level of the surface', unit: 'm' }).optional(),
  depth: series({ description: 'Height of the surface above the bed', ...length }).optional(),
  solidFraction: series({
    description: "Grains in a unit volume of inflow; the initial state's by default",
    unit: '',
    limits: FRACTION,
  }).optional(),
}).refine(
  ({ discharge, level, depth }) => (discharge ?? level ?? depth) && !(level && depth),
  'give one of discharge, level, depth; a supercritical inflow takes a discharge with a level or a depth',
);

const { scheme, gravity, bed, viscosity, rain } = shallowWaterShape;

/** The keys that all flows of grains and fluid share. */
export const mixtureShape = {
  scheme,
  gravity,
  bed,
  viscosity,
  initial: section({
    level: field({
      description: 'Level of the surface; below the bed means dry',
      unit: 'm',
    }).optional(),
    depth: field({ description: 'Height of the surface above the bed', ...length }).optional(),
    thickness: field({ description: 'Thickness, normal to the bed', ...length }).optional(),
    velocity: vectorField({ description: 'Horizontal velocity', unit: 'm/s' }),
    solidFraction: field({
      description: 'Grains in a unit volume of mixture',
      unit: '',
      limits: FRACTION,
    }).prefault(0),
  }).refine(
    ({ level, depth, thickness }) => [level, depth, thickness].filter(Boolean).length === 1,
    'give one of level, depth, thickness',
  ),
  boundaries: z.record(z.string(), plainOr(conditionSchema)).prefault({}),
  rain,
  sources: z
    .record(
      z.string(),
      section({
        discharge: series({ description: 'Clear fluid added', ...inflow }),
        over: sourceArea,
      }),
    )
    .prefault({}),
};

export const fluidDensity = constant({
  description: 'Density of the fluid',
  unit: 'kg/m3',
  ...POSITIVE_FACTOR,
}).prefault(1000);

export const grainDensity = constant({
  description: 'Density of the grains',
  unit: 'kg/m3',
  ...POSITIVE_FACTOR,
}).prefault(2650);

export type MixtureSettings = Bound<z.output<z.ZodObject<typeof mixtureShape>>>;
