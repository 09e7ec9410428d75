import { z } from 'zod';
import type { Tensor } from '../../../tensor/tensor.js';
import { customLawSchema } from '../../custom-law.js';
import { type Bound, NON_NEGATIVE, constant, field, series } from '../../declare.js';
import { FACTOR, POSITIVE_FACTOR } from '../../ranges.js';
import { section } from '../../section.js';

const criticalShields = field({
  description: 'Shields number at which grains start to move',
  unit: '',
  ...FACTOR,
  plausible: [0, 0.3],
});
const exponent = constant({ description: 'Power of the excess stress', unit: '', limits: [1, 10] });

const coefficient = field({ description: 'Transport coefficient', unit: '', ...FACTOR });

/** What a custom transport law reads. It returns the volume of grains per unit width and time. */
export interface TransportInputs {
  depth: Tensor;
  speed: Tensor;
  /** Stress on the grains, in Pa. */
  stress: Tensor;
  shields: Tensor;
  diameter: Tensor;
  /** √((s - 1) g d³), in m²/s. */
  scale: Tensor;
}

/** What goes with any law of bedload. */
const bedloadShape = {
  movingLayer: section({
    erosion: field({
      description: 'Erosion constant of the moving layer',
      unit: '',
      ...POSITIVE_FACTOR,
    }),
    deposition: field({ description: 'Its deposition constant', unit: '', ...POSITIVE_FACTOR }),
    mode: z
      .enum(['non-capacity', 'capacity'])
      .default('non-capacity')
      .describe('Whether the layer lags behind the flow, or is always in balance with it'),
  }).optional(),
  slopeEffect: section({
    along: constant({
      description: 'Gain in transport per unit of downhill slope',
      unit: '',
      ...FACTOR,
    }).prefault(1.3),
    across: constant({
      description: 'Deflection per unit of side slope, at a Shields number of 1',
      unit: '',
      ...FACTOR,
    }).prefault(1.18),
  }).optional(),
  secondaryFlow: constant({
    description: 'Deflection towards the inner bank, per depth over radius; about 7',
    unit: '',
    ...FACTOR,
  }).optional(),
};

// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- zod infers it
function thresholdShape(usualCoefficient: number, usualShields: number) {
  return {
    coefficient: coefficient.prefault(usualCoefficient),
    criticalShields: criticalShields.prefault(usualShields),
    exponent: exponent.optional(),
    ...bedloadShape,
  };
}

const bedloadSchema = z.discriminatedUnion('law', [
  section({
    law: z.literal('grass'),
    coefficient: field({ description: 'A in q = A u^m, for m = 3', unit: 's2/m', ...FACTOR }),
    exponent: constant({ description: 'm in q = A u^m', unit: '', limits: [1, 10] }).optional(),
    ...bedloadShape,
  }),
  section({ law: z.literal('meyer-peter-mueller'), ...thresholdShape(8, 0.047) }),
  section({ law: z.literal('nielsen'), ...thresholdShape(12, 0.047) }),
  section({ law: z.literal('fernandez-luque'), ...thresholdShape(5.7, 0.037) }),
  section({ law: z.literal('wong-parker'), ...thresholdShape(3.97, 0.0495) }),
  section({ law: z.literal('van-rijn'), ...thresholdShape(0.053, 0.047) }),
  section({
    law: z.literal('smart'),
    ...thresholdShape(4, 0.047),
    grading: field({ description: 'd90 over d30', unit: '', limits: [1, Infinity] }).prefault(1),
    slope: z.enum(['bed', 'friction']).default('bed').describe('Which slope drives the transport'),
  }),
  section({
    law: z.literal('engelund-hansen'),
    coefficient: coefficient.prefault(0.05),
    ...bedloadShape,
  }),
  section({ ...customLawSchema<TransportInputs>().shape, ...bedloadShape }),
]);

const erosionSchema = z.discriminatedUnion('law', [
  section({
    law: z.literal('van-rijn'),
    coefficient: field({
      description: 'Coefficient of the reference concentration',
      unit: '',
      ...FACTOR,
    }).prefault(0.015),
    referenceHeight: field({
      description: 'Height of that concentration above the bed',
      unit: 'm',
      ...POSITIVE_FACTOR,
    }),
    criticalShields: criticalShields.prefault(0.047),
    exponent: exponent.optional(),
  }),
  section({
    law: z.literal('van-rijn-pickup'),
    coefficient: field({ description: 'Pick-up coefficient', unit: '', ...FACTOR }).prefault(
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
      ...FACTOR,
    }),
    criticalStress: field({
      description: 'Stress at which erosion starts',
      unit: 'Pa',
      ...POSITIVE_FACTOR,
    }),
    exponent: exponent.optional(),
  }),
]);

const suspendedSchema = section({
  settlingVelocity: constant({
    description: 'Settling velocity; from the diameter by default',
    unit: 'm/s',
    ...POSITIVE_FACTOR,
  }).optional(),
  depositionFactor: field({
    description: 'Concentration near the bed over its mean',
    unit: '',
    ...POSITIVE_FACTOR,
  }).prefault(1),
  erosion: erosionSchema.optional(),
});

export const sedimentSchema = section({
  diameter: field({
    description: 'Median grain diameter',
    unit: 'm',
    ...POSITIVE_FACTOR,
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
    ...FACTOR,
  }).optional(),
  morphologicalFactor: constant({
    description: 'Seconds of bed change for each second of flow; 1 by default',
    unit: '',
    ...POSITIVE_FACTOR,
  }).optional(),
  waterViscosity: constant({
    description: 'Kinematic viscosity of the water',
    unit: 'm2/s',
    ...POSITIVE_FACTOR,
  }).prefault(1e-6),
  thickness: field({
    description: 'Sediment above the rock at the start; without limit by default',
    unit: 'm',
    limits: NON_NEGATIVE,
  }).optional(),
  filledTo: field({
    description: 'Or the bed is the rock, and sediment lies on it up to this level',
    unit: 'm',
  }).optional(),
  onsetWidth: constant({
    description: 'The onset of motion is rounded within this share of the critical stress',
    unit: '',
    limits: [0, 1],
    numerical: true,
  }).prefault(0.02),
  coverWidth: constant({
    description: 'Transport fades where less than twice this much covers the rock',
    unit: 'm',
    ...POSITIVE_FACTOR,
    numerical: true,
  }).prefault(1e-3),
  slumping: section({
    angle: field({
      description: 'Angle of repose, in degrees',
      unit: '',
      limits: [0, 89],
      plausible: [5, 60],
    }),
    diffusivity: constant({
      description: 'Flux of bed per unit of slope beyond that angle',
      unit: 'm2/s',
      ...POSITIVE_FACTOR,
    }).prefault(0.01),
    width: constant({
      description: 'The onset is rounded within this much of the slope of repose',
      unit: '',
      limits: [0, 1],
      numerical: true,
    }).prefault(0.01),
  }).optional(),
  bedload: bedloadSchema.optional(),
  suspended: suspendedSchema.optional(),
})
  .refine(
    ({ bedload, suspended, slumping }) => bedload || suspended || slumping,
    'give bedload, suspended or slumping',
  )
  .refine(
    ({ thickness, filledTo }) => !(thickness && filledTo),
    'give thickness or filledTo, not both',
  );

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
