import { z } from 'zod';
import { section } from './section.js';

/** A number in SI units, or text such as `3 mm`. */
export const amountSchema = z.union([z.number(), z.string()], {
  error: 'expected a number, with or without a unit',
});

export const pairSchema = z.tuple([amountSchema, amountSchema], {
  error: 'expected two values, as in [0, 10]',
});

export const arraySchema = z.union([
  z.array(z.number()),
  z
    .custom<Float64Array>((value) => value instanceof Float64Array)
    .meta({ type: 'array', items: { type: 'number' } }),
]);

const columnSchema = z.union([z.string(), z.int().positive()]).optional();

/** How to read numbers from a table or a raster. */
export const readingShape = {
  columns: section({
    time: columnSchema,
    x: columnSchema,
    y: columnSchema,
    x2: columnSchema,
    y2: columnSchema,
    level: columnSchema,
    value: columnSchema,
    sigma: columnSchema,
  })
    .optional()
    .describe('Which column holds what, by header or by number from 1'),
  unit: z.string().optional().describe("Unit of the file's values"),
  offset: amountSchema.optional().describe('Added to every value, after converting its unit'),
  timeUnit: z.string().optional().describe("Unit of the file's times"),
  timeOffset: amountSchema.optional().describe('Added to every time'),
  missing: z.array(z.number()).optional().describe('Numbers that mark a gap, such as -9999'),
};
