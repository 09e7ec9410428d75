import { z } from 'zod';
import { section } from '../../../section.js';

export const dgOptions = section({
  name: z.literal('dg'),
  degree: z.literal([1, 2]).default(2).describe('Of the polynomial in each cell'),
  limiter: z.enum(['minmod', 'none']).default('minmod').describe('none suits flows without bores'),
});
