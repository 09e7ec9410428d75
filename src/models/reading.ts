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

const column = z.union([z.string(), z.int().positive()], {
  error: 'expected a header, or a number from 1',
});

const columnSchema = z
  .union([column, z.literal(false)], {
    error: 'expected a header, a number from 1, or false',
  })
  .optional();

const cell = z.union([z.number(), z.string()]);
const cells = z.union([cell, z.array(cell)], {
  error: 'expected a number, a word, or a list of them',
});

/** How to read numbers from a table or a raster. */
export const readingShape = {
  columns: section({
    time: columnSchema,
    date: columnSchema,
    x: columnSchema,
    y: columnSchema,
    x2: column.optional(),
    y2: column.optional(),
    level: columnSchema,
    value: columnSchema,
    sigma: columnSchema,
  })
    .optional()
    .describe('Which column holds what, by header or by number from 1'),
  unit: z.string().optional().describe("Unit of the file's values"),
  offset: amountSchema.optional().describe('Added to every value, after converting its unit'),
  missing: cells.optional().describe('Numbers or words that mark a gap, such as -9999'),
  lengthUnit: z.string().optional().describe("Unit of the file's x and y, or of a rating's levels"),
  xOffset: amountSchema.optional().describe('Added to every x'),
  yOffset: amountSchema.optional().describe('Added to every y'),
  levelOffset: amountSchema.optional().describe('Added to every level of a rating'),
  timeUnit: z.string().optional().describe("Unit of the file's times"),
  timeOffset: amountSchema.optional().describe('Added to every time; or the date they count from'),
  timeStep: amountSchema.optional().describe('Time between the rows of a file without times'),
  timeZone: z
    .string({ error: 'expected UTC, an offset such as +01:00, or a region such as Europe/Berlin' })
    .optional()
    .describe('Zone of dates that state none: UTC, +01:00 or Europe/Berlin'),
  dateOrder: z.enum(['dmy', 'mdy', 'ymd']).optional().describe('How to read 01/02/2024'),
  dateFormat: z.string().optional().describe('excel, unix, or a pattern such as yyyyMMddHHmm'),
  where: z.record(z.string(), cells).optional().describe('Keeps the rows with these cells'),
  rows: z
    .tuple([z.int().positive(), z.int().positive()], { error: 'expected [first, last]' })
    .optional()
    .describe('First and last row of data to read, from 1'),
  sheet: cell.optional().describe('Sheet of a workbook, by name or by number from 1'),
  table: z.int().positive().optional().describe('Which of several tables in the file, from 1'),
  separator: z
    .enum(['comma', 'semicolon', 'tab', 'blank', 'bar'])
    .optional()
    .describe('What stands between cells'),
  decimal: z.enum(['point', 'comma']).optional().describe('The decimal mark'),
  encoding: z.string().optional().describe('Code page of the file, such as windows-1251'),
};
