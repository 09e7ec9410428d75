/* The keys of a case that say how it is fitted. */
import { z } from 'zod';
import { METHODS } from '../inverse/minimise.js';
import { amountSchema as amount, pairSchema as pair } from '../models/reading.js';
import { section } from '../models/section.js';

/** The keys of an observation that describe its errors, and its part in the fit. */
export const errorShape = {
  sigma: amount.optional().describe('Standard deviation of the errors; 1 in SI units by default'),
  correlationTime: amount
    .optional()
    .describe('Errors at one place this far apart correlate by 1/e'),
  correlationLength: amount.optional().describe('The same along a profile, at one time'),
  huber: z
    .number()
    .positive()
    .optional()
    .describe('Beyond this many sigma, the cost of a residual grows only linearly'),
  holdOut: z
    .union([
      z.boolean(),
      section({
        every: z.int().min(2).optional().describe('2 is every second usable row'),
        after: amount.optional().describe('Records later than this'),
      }).refine(({ every, after }) => (every ?? after) !== undefined, 'give every or after'),
    ])
    .optional()
    .describe('Values that the fit does not see, and that are reported apart'),
};

const weight = z.number().nonnegative().optional();

const controlSchema = section({
  as: z.enum(['number', 'zones', 'field', 'series']).default('number'),
  bounds: z
    .tuple([amount.nullable(), amount.nullable()], { error: 'expected [lowest, highest]' })
    .optional()
    .describe('Lowest and highest value; null leaves a side open'),
  spacing: z.union([amount, pair]).optional().describe('Distance or time between unknowns'),
  scale: z.enum(['log', 'linear']).optional().describe('log for positive constants by default'),
  prior: section({
    mean: amount.optional().describe('The starting value by default'),
    sigma: amount,
    length: amount.optional().describe('Distance or time over which departures are alike'),
  }).optional(),
  smoothness: section({
    slope: weight.describe('Weight of the integral of slope squared'),
    curvature: weight.describe('Weight of the integral of curvature squared'),
    variation: weight.describe('Weight of the total variation, which allows steps'),
    of: z.enum(['value', 'change']).default('value').describe('change spares detail in the start'),
  }).optional(),
  regularisation: z
    .enum(['auto', 'none'])
    .optional()
    .describe('auto by default, for a field or a series with neither prior nor smoothness'),
});

const optimiserSchema = section({
  method: z
    .enum(METHODS)
    .optional()
    .describe('levenberg-marquardt for up to 12 unknowns by default'),
  maxIterations: z.int().nonnegative().default(500),
  tolerance: z
    .number()
    .nonnegative()
    .default(1e-6)
    .describe('Stop when the cost falls by less than this share'),
  starts: z
    .int()
    .min(1)
    .max(10_000)
    .default(1)
    .describe("The first is the case's; the others spread numbers and zones over their bounds"),
});

const uncertaintySchema = section({
  rank: z
    .int()
    .min(1)
    .max(500)
    .optional()
    .describe('Most directions of a field to examine; by default it follows the cost of the fit'),
});

const assimilationSchema = section({
  window: amount.describe('The length of each cycle'),
  until: amount.optional().describe('When the forecast starts; at the last record by default'),
  state: section({
    sigma: amount.describe('Size of the error in the depth at the start of a window'),
    length: amount.describe('Distance over which that error is alike'),
  })
    .optional()
    .describe('Also update the depth in each window'),
});

export const inversionShape = {
  controls: z
    .record(
      z.string(),
      z.preprocess((given) => given ?? {}, controlSchema),
    )
    .default({})
    .describe('By the path of any physical value of the case'),
  experiments: z
    .record(z.string(), z.record(z.string(), z.unknown()))
    .default({})
    .describe('Further runs with the same controls: for each, the values that differ, by path'),
  optimiser: optimiserSchema.prefault({}),
  uncertainty: z
    .union([z.boolean(), uncertaintySchema])
    .default(true)
    .describe('false leaves out the error bars of a calibration'),
  assimilation: assimilationSchema.optional().describe('For thalweg assimilate'),
  seed: z.int32().nonnegative().default(1).describe('Of all random numbers'),
};

export type ControlSettings = z.output<typeof controlSchema>;
