import { z } from 'zod';
import { type Bound, NON_NEGATIVE, constant, field } from '../declare.js';
import { FRACTION, fluidDensity, grainDensity, mixtureShape } from '../mixture/settings.js';
import { FACTOR, POSITIVE_FACTOR } from '../ranges.js';
import { section } from '../section.js';

const classSchema = section({
  density: grainDensity,
  share: field({
    description: 'Its volume, relative to the other classes',
    unit: '',
    limits: NON_NEGATIVE,
  }).prefault(1),
});

const dilatancySchema = section({
  coefficient: constant({
    description: 'Tangent of the dilatancy angle per excess of solid fraction',
    unit: '',
    ...FACTOR,
  }).prefault(0.1),
  equilibriumFraction: constant({
    description: 'Solid fraction that shears without changing its volume',
    unit: '',
    limits: FRACTION,
    plausible: [0.3, 0.8],
  }).prefault(0.64),
  permeability: constant({
    description: 'Permeability of the grains',
    unit: 'm2',
    ...POSITIVE_FACTOR,
  }).prefault(1e-8),
  segregation: z.boolean().default(true).describe('Whether grains move against the fluid'),
});

export const debrisFlowShape = {
  ...mixtureShape,
  slopeCorrection: z
    .boolean()
    .default(false)
    .describe('Measures thickness and weight normal to the bed, as on steep terrain'),
  fluid: section({
    density: fluidDensity,
    viscosity: constant({
      description: 'Viscosity of the pore fluid',
      unit: 'Pa s',
      ...POSITIVE_FACTOR,
    }).prefault(1e-3),
  }).prefault({}),
  grains: z
    .record(z.string(), classSchema)
    .refine((classes) => Object.keys(classes).length > 0, 'give at least one class of grains')
    .prefault({ all: {} }),
  friction: section({
    angle: field({
      description: 'Angle of Coulomb friction at the bed, in degrees',
      unit: '',
      limits: [0, 89],
      plausible: [0, 60],
      mapped: true,
    }),
    n: field({
      description: "Manning's n of the turbulent stress",
      unit: 's/m^(1/3)',
      ...FACTOR,
      plausible: [0, 0.5],
    }).optional(),
  }),
  porePressure: section({
    excess: field({
      description: 'Excess at the bed that persists at rest, over the hydrostatic pressure',
      unit: '',
      limits: [-1, Infinity],
    }).optional(),
    dilatancy: dilatancySchema.optional(),
    liquefactionWidth: constant({
      description: 'Liquefaction is rounded within this share of the hydrostatic pressure',
      unit: '',
      limits: [0, 1],
      numerical: true,
    }).prefault(0.02),
  }).prefault({}),
};

export type DebrisFlow = Bound<z.output<z.ZodObject<typeof debrisFlowShape>>>;
