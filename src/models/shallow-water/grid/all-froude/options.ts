import { z } from 'zod';
import { wenoShape } from '../../../balance-law/schemes.js';
import { section } from '../../../section.js';

export const allFroudeOptions = section({
  name: z.literal('all-froude'),
  froude: z
    .number()
    .positive()
    .max(1)
    .default(0.05)
    .describe("The share of a gravity wave's speed that limits the step; 1 follows bores"),
  ...wenoShape,
});
