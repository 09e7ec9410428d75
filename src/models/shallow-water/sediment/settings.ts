import { z } from 'zod';
import { type Bound, NON_NEGATIVE, constant, field, series } from '../../declare.js';
import { section } from '../../section.js';

const factor = { limits: NON_NEGATIVE, logarithmic: true };
const positive = { ...factor, positive: true };

const criticalShields = field({
  description: 'Shields number at which grains start to move',
  unit: '',
  ...factor,
  plausible: [0, 0.3],
});
const exponent = constant({ description: 'Power of the excess stress', unit: '', limits: [1, 10] });

const bedloadSchema = z.discriminatedUnion('law', [
  section({
    law: z.literal('grass'),
    coefficient: field({ description: 'A in q = A u^m, for m = 3', unit: 's2/m', ...factor }),
    exponent: constant({ description: 'm in q = A u^m', unit: '', limits: [1, 10] }).optional(),
  }),
  section({
    law: z.literal('meyer-peter-mueller'),
    coefficient: field({ description: 'Transport coefficient', unit: '', ...factor }).prefault(8),
    criticalShields: criticalShields.prefault(0.047),
    exponent: exponent.optional(),
  }),
]);

const erosionSchema = z.discriminatedUnion('law', [
  section({
    law: z.literal('van-rijn'),
    coefficient: field({
      description: 'Coefficient of the reference concentration',
      unit: '',
      ...factor,
    }).prefault(0.015),
    referenceHeight: field({
      description: 'Height of that concentration above the bed',
      unit: 'm',
      ...positive,
    }),
    criticalShields: criticalShields.prefault(0.047),
    exponent: exponent.optional(),
  }),
  section({
    law: z.literal('van-rijn-pickup'),
    coefficient: field({ description: 'Pick-up coefficient', unit: '', ...factor }).prefault(
      3.3e-4,
    ),
    criticalShields: criticalShields.prefault(0.047),
    exponent: exponent.optional(),
  }),
  section({
    law: z.literal('partheniades'),
    rate: field({
      description: 'Erosion at twice the critical stress',
      unit: 'kg/m2/s',
      ...factor,
    }),
    criticalStress: field({
      description: 'Stress at which erosion starts',
      unit: 'Pa',
      ...positive,
    }),
    exponent: exponent.optional(),
  }),
]);

const suspendedSchema = section({
  settlingVelocity: constant({ description: 'Settling velocity', unit: 'm/s', ...positive }),
  depositionFactor: field({
    description: 'Concentration near the bed over its mean',
    unit: '',
    ...positive,
  }).prefault(1),
  erosion: erosionSchema.optional(),
});

export const sedimentSchema = section({
  diameter: field({
    description: 'Median grain diameter',
    unit: 'm',
    ...positive,
    plausible: [1e-6, 0.3],
  }).optional(),
  density: constant({
    description: 'Density of the grains',
    unit: 'kg/m3',
    limits: [1001, Infinity],
  }).prefault(2650),
  porosity: constant({ description: 'Porosity of the bed', unit: '', limits: [0, 0.99] }).prefault(
    0.4,
  ),
  skinFriction: field({
    description:
      "Manning's n of the grains alone, for the stress that moves them; by default all friction does",
    unit: 's/m^(1/3)',
    ...factor,
  }).optional(),
  morphologicalFactor: constant({
    description: 'Seconds of bed change for each second of flow; 1 by default',
    unit: '',
    ...positive,
  }).optional(),
  bedload: bedloadSchema.optional(),
  suspended: suspendedSchema.optional(),
}).refine(({ bedload, suspended }) => bedload || suspended, 'give bedload, suspended or both');

/** What enters with the water at a boundary. */
export const feedShape = {
  concentration: z
    .union([
      z.literal('equilibrium'),
      series({
        description: 'Suspended sediment in the inflow',
        unit: 'kg/m3',
        limits: NON_NEGATIVE,
      }),
    ])
    .optional(),
  bedload: z
    .union([
      z.literal('equilibrium'),
      series({
        description: 'Bedload fed in',
        unit: 'kg/s',
        unitPerWidth: 'kg/s/m',
        limits: NON_NEGATIVE,
      }),
    ])
    .optional(),
};

export type Sediment = Bound<z.output<typeof sedimentSchema>>;
