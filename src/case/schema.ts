import { z } from 'zod';
import {
  amountSchema as amount,
  arraySchema,
  pairSchema as pair,
  readingShape,
} from '../models/reading.js';
import { section } from '../models/section.js';
import type { Model } from '../models/model.js';
import type { shallowWater } from '../models/shallow-water/model.js';
import { errorShape, inversionShape } from './inversion-schema.js';
import { meshSchema, zonesSchema } from './mesh-schema.js';

const timeOptions = section({
  start: amount.default(0).describe('Time of the initial state'),
  end: amount.optional().describe('Time at which the run ends'),
  cfl: z
    .number()
    .positive()
    .max(1)
    .optional()
    .describe('Courant number; 0.7 by default, and 0.45 with muscl'),
  step: amount.optional().describe('A fixed step, in place of cfl'),
  spinUp: amount
    .optional()
    .describe('Flow time before the start, or steady; the bed and the boundary values are held'),
  averageFrom: amount
    .optional()
    .describe('Results, and observations without a time, use the mean from then to the end'),
  steady: z.boolean().default(false).describe('The long form of time: steady'),
  tolerance: z
    .number()
    .positive()
    .default(1e-5)
    .describe('Relative change in a block of steps that counts as steady'),
  maxSteps: z
    .int()
    .positive()
    .default(2_000_000)
    .describe('Steps after which a flow is taken never to settle'),
}).refine(({ cfl, step }) => cfl === undefined || step === undefined, 'give cfl or step, not both');

const timeSchema = z.union(
  [z.literal('steady').transform(() => timeOptions.parse({ steady: true })), timeOptions],
  {
    error: 'expected steady, or a map such as { end: 40 }',
  },
);

const placeShape = {
  quantity: z
    .string()
    .describe('level, depth, velocity, u, v, discharge, bed, concentration and so on'),
  at: z
    .union([amount, z.array(amount).min(1).max(2)])
    .optional()
    .describe('x, or [x, y]'),
  section: z
    .array(pair)
    .min(2)
    .optional()
    .describe('Points of a line from the left bank to the right, in place of at'),
  time: amount.optional().describe('When, if there is no column for it'),
  statistic: z
    .enum(['peak', 'arrival'])
    .optional()
    .describe('The largest value of the run, or when it first passes the threshold'),
  threshold: amount.optional().describe('For statistic: arrival'),
};

const snapshotsSchema = section({
  times: z.array(amount).optional().describe('When to write the fields; the end by default'),
  every: amount.optional().describe('Or at this interval, from the start'),
  formats: z
    .array(z.enum(['vtu', 'netcdf', 'geotiff']))
    .min(1)
    .default(['vtu', 'netcdf']),
});

const gaps = z.union([
  arraySchema,
  z.array(z.union([z.number(), z.nan().meta({ type: 'null' }), z.null()])),
]);

const observationSchema = section({
  ...placeShape,
  file: z
    .union([z.string(), z.array(z.string()).min(1)])
    .optional()
    .describe('A table, or several to pool'),
  ...readingShape,
  data: section({
    time: gaps.optional(),
    x: gaps.optional(),
    y: gaps.optional(),
    x2: gaps.optional(),
    y2: gaps.optional(),
    value: gaps,
    sigma: gaps.optional(),
  })
    .optional()
    .describe('Columns written in place of a file'),
  value: amount.optional().describe('A single measurement, in place of a file'),
  ...errorShape,
  relativeSigma: amount
    .optional()
    .describe('An error in proportion to each measured value, such as 10 %; it adds to sigma'),
  window: pair.optional().describe('Only records between these times count'),
}).refine(
  ({ file, data, value }) =>
    [file, data, value].filter((source) => source !== undefined).length === 1,
  'give exactly one of file, data, value',
);

const commonShape = {
  version: z.literal(1, { error: 'this release reads version 1 of the case format' }).default(1),
  title: z.string().optional(),
  model: z.string().optional().describe('The system of equations; shallow-water by default'),
  mesh: meshSchema,
  zones: zonesSchema,
  time: timeSchema,
  observations: z.record(z.string(), observationSchema).default({}),
  outputs: z
    .record(z.string(), section(placeShape))
    .default({})
    .describe('Values to predict and to take sensitivities of'),
  ...inversionShape,
  snapshots: snapshotsSchema.optional().describe('Fields for QGIS or ParaView'),
};

/** The keys of a case with a given model. */
export function caseSchema(model: Model): z.ZodType<CaseSettings> {
  return section({ ...commonShape, ...model.shape }) as z.ZodType<CaseSettings>;
}

type Common = z.ZodObject<typeof commonShape>;
type Water = z.input<z.ZodObject<typeof shallowWater.shape>>;

/** A case as it is written, in YAML or in a program. */
export type CaseData = z.input<Common> &
  ((Omit<Water, 'scheme'> & Partial<Water>) | { model: string; [key: string]: unknown });
/** The model's own keys are known to the model alone, except that grids look for periodic sides. */
export type CaseSettings = z.output<Common> & { boundaries?: Record<string, unknown> } & Record<
    string,
    unknown
  >;
export type ObservationSettings = z.output<typeof observationSchema>;
export type PlaceSettings = z.output<z.ZodObject<typeof placeShape>>;
export type Reading = z.output<z.ZodObject<typeof readingShape>>;
