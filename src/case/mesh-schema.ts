import { z } from 'zod';
import { section } from '../models/section.js';
import { amountSchema as amount, pairSchema as pair } from '../models/reading.js';

const count = z.int().positive();

export const meshSchema = section({
  x: pair.describe('First and last x'),
  y: pair.optional().describe('First and last y; leave it out in 1D'),
  cells: z
    .union([count, z.array(count).min(1).max(2)], {
      error: 'expected a whole number, or two in 2D',
    })
    .describe('Number of cells along x, and along y'),
  width: amount.optional().describe('Width of a 1D channel: a number or an expression in x'),
});

export const zonesSchema = z
  .record(z.string(), z.string())
  .default({})
  .describe('Named regions; a cell joins the first that holds it');
