import { z } from 'zod';
import { boundariesSchema } from '../balance-law/boundaries.js';
import { type Bound, type Declaration, NON_NEGATIVE, constant, field } from '../declare.js';
import { differenceSchemes } from '../euler/gas-schemes.js';
import { PRESSURE, TEMPERATURE, VELOCITY, positive } from '../euler/settings.js';
import { schemeChoice } from '../scheme-choice.js';
import { section } from '../section.js';

const stepper = z
  .enum(['ark3', 'ssp-rk3', 'rk4'])
  .default('ark3')
  .describe('Only ark3 takes the chemistry implicitly');

const term = (of: string): ReturnType<typeof constant> =>
  constant({
    description: `The factor of ${of} in ln K, with K in mol/m³ and z = 10,000 K / T`,
    unit: '',
  });

const chemistry = section({
  rate: constant({
    ...positive('C of the forward rate C T^exponent exp(-E/T), in metres, moles and seconds', ''),
    logarithmic: true,
  }).prefault(2.9e17),
  exponent: constant({ description: 'The power of T in that rate', unit: '' }).prefault(-2),
  activationTemperature: constant({
    description: 'E of that rate',
    unit: 'K',
    limits: NON_NEGATIVE,
  }).prefault(59_750),
  equilibrium: section({
    b1: term('1'),
    b2: term('ln z').prefault(0),
    b3: term('z'),
    b4: term('z²').prefault(0),
    b5: term('z³').prefault(0),
  }),
  formationEnthalpy: constant(positive('Of atomic oxygen, from its molecules', 'J/kg')),
});

const OXYGEN_FRACTION: Declaration = {
  description: "Oxygen's share of the molecules, were none split",
  unit: '',
  limits: [0, 1],
  positive: true,
};

const DISSOCIATION: Declaration = {
  description: 'The share of the oxygen that is atoms; that of equilibrium by default',
  unit: '',
  limits: [0, 1],
};

/** The keys of a case that belong to this model. */
export const reactingShape = {
  scheme: schemeChoice(z.discriminatedUnion('name', differenceSchemes('js', stepper)), 'weno5'),
  area: field({ ...positive('Cross-section of the duct', 'm2'), mapped: true }).prefault(1),
  chemistry: chemistry.optional(),
  initial: section({
    pressure: field(PRESSURE),
    temperature: field(TEMPERATURE),
    velocity: field(VELOCITY).prefault(0),
    oxygenFraction: field(OXYGEN_FRACTION).prefault(0.21),
    dissociation: field(DISSOCIATION).optional(),
  }),
  boundaries: boundariesSchema({
    pressure: PRESSURE,
    temperature: TEMPERATURE,
    u: VELOCITY,
    oxygenFraction: OXYGEN_FRACTION,
    dissociation: DISSOCIATION,
  }),
};

export type Settings = Bound<z.output<z.ZodObject<typeof reactingShape>>>;
export type Chemistry = NonNullable<Settings['chemistry']>;
