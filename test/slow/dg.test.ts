import { test } from 'vitest';
import { island, plane } from '../backends-cases.js';
import { expectExactGradient } from '../gradient-helpers.js';

test('the gradient is exact past an island in 2D', async () => {
  const controls = { 'friction.n': { as: 'field' }, bed: { as: 'field' } };
  await expectExactGradient({ ...island('dg', { ...plane, cells: [7, 6] }), controls }, 1e-5);
});
