import { z } from 'zod';
import { boundariesSchema } from '../balance-law/boundaries.js';
import { stepperSchema } from '../balance-law/schemes.js';
import { type Bound, type Declaration, NON_NEGATIVE, constant, field } from '../declare.js';
import { POSITIVE } from '../ranges.js';
import { schemeChoice } from '../scheme-choice.js';
import { section } from '../section.js';
import { differenceSchemes, weightsShape } from './gas-schemes.js';

export function positive(description: string, unit: string): Declaration {
  return { description, unit, ...POSITIVE };
}

export const PRESSURE = positive('Pressure', 'Pa');
export const TEMPERATURE = positive('Temperature', 'K');
export const VELOCITY = { description: 'Velocity', unit: 'm/s' };
const ANOMALY = { description: "Pressure less the background's", unit: 'Pa' };

const schemes = z.discriminatedUnion('name', [
  ...differenceSchemes('yc', stepperSchema),
  section({
    name: z.literal('hlls'),
    order: z.literal([1, 3, 5, 7]).default(5),
    ...weightsShape('js'),
    stepper: stepperSchema,
  }),
]);

const atDatum = {
  temperature: constant(positive('Temperature at a height of zero', 'K')).prefault(300),
  pressure: constant(positive('Pressure at a height of zero', 'Pa')).prefault(1e5),
  wind: constant({ description: 'Uniform velocity along x, in 2D', unit: 'm/s' }).optional(),
};

const background = z.discriminatedUnion('kind', [
  section({ kind: z.literal('isothermal'), ...atDatum }),
  section({ kind: z.literal('adiabatic'), ...atDatum }),
  section({
    kind: z.literal('stratified'),
    ...atDatum,
    buoyancyFrequency: constant(positive('The Brunt-Väisälä frequency N', '1/s')),
  }),
]);

const atMostOne = (...values: unknown[]): boolean => values.filter(Boolean).length <= 1;

const initial = section({
  pressure: field(PRESSURE).optional(),
  pressureAnomaly: field(ANOMALY).optional(),
  density: field(positive('Density', 'kg/m3')).optional(),
  temperature: field(TEMPERATURE).optional(),
  potentialTemperatureAnomaly: field({
    description: "Potential temperature less the background's",
    unit: 'K',
  }).optional(),
  velocity: z.union([z.tuple([field(VELOCITY), field(VELOCITY)]), field(VELOCITY)]).optional(),
})
  .refine(
    ({ pressure, pressureAnomaly }) => atMostOne(pressure, pressureAnomaly),
    'give a pressure or a pressureAnomaly, not both',
  )
  .refine(
    (given) => atMostOne(given.density, given.temperature, given.potentialTemperatureAnomaly),
    'give at most one of density, temperature and potentialTemperatureAnomaly',
  );

/** The keys of a case that belong to this model. */
export const eulerShape = {
  scheme: schemeChoice(schemes, 'weno5'),
  gamma: constant({
    description: 'Ratio of the heat capacities',
    unit: '',
    limits: [1.001, 3],
  }).prefault(1.4),
  gasConstant: constant(positive('Specific gas constant', 'J/(kg K)')).prefault(287.058),
  gravity: constant({
    description: 'Acceleration of gravity',
    unit: 'm/s2',
    limits: NON_NEGATIVE,
  }).prefault(9.81),
  height: field({
    description: 'The potential over gravity; x in 1D and y in 2D by default',
    unit: 'm',
  }).optional(),
  background: background.prefault({ kind: 'isothermal' }),
  initial: initial.prefault({}),
  boundaries: boundariesSchema({
    pressure: PRESSURE,
    pressureAnomaly: ANOMALY,
    temperature: TEMPERATURE,
    u: VELOCITY,
    v: VELOCITY,
  }),
};

export type Settings = Bound<z.output<z.ZodObject<typeof eulerShape>>>;
