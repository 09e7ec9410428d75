import { expect, test } from 'vitest';
import { largest } from '../helpers.js';
import { fit } from '../schemes/helpers.js';
import { bump, centres, depthOver } from '../schemes/weno-balanced-helpers.js';

test("a bump is recovered from the levels that Bernoulli's equation gives", async () => {
  const x = centres(-0.6, 0.6, 24);
  const levels = x.map((at) => bump(at) + depthOver(bump(at)));
  const { final, summary } = await fit({
    scheme: { name: 'weno-balanced', order: 3 },
    mesh: { x: [-0.6, 0.6], cells: 24 },
    bed: 0,
    initial: { level: 2, discharge: 2.5 },
    boundaries: { left: { discharge: 2.5 }, right: { level: 2 } },
    time: 'steady',
    observations: {
      level: { quantity: 'level', data: { x, value: levels }, sigma: 1e-4 },
      datum: { quantity: 'bed', at: 0.575, value: 0, sigma: 1e-4 },
    },
    controls: { bed: { as: 'field' } },
  });
  expect(largest(final.bed.map((z, i) => z - bump(x[i])))).toBeLessThan(1e-6);
  expect(summary.warnings.join()).toMatch(/not continuous.*keeps: rest does not/);
});
