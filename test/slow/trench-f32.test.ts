import { join } from 'node:path';
import { expect, test } from 'vitest';
import { calibrate } from '../../src/index.js';
import { hasWebgpu } from '../backends-helpers.js';
import { ROOT, relativeError } from '../helpers.js';

test.skipIf(!hasWebgpu)("the trench's constants come out the same in f32", async () => {
  // On the case's own 170 cells, a software GPU would need hours.
  const set = { 'mesh.cells': 51, 'controls.sediment.bedload.coefficient': { bounds: [0.5, 100] } };
  const file = join(ROOT, 'calibration/trench/case.yaml');
  const { summary: exact } = await calibrate(file, { backend: 'wasm', set });
  const { summary } = await calibrate(file, { backend: 'webgpu', set });
  expect(summary.status).toBe('converged');
  for (const [name, { value }] of Object.entries(exact.controls))
    expect(relativeError(summary.controls[name].value, value), name).toBeLessThan(0.02);
  expect(relativeError(summary.cost.finalF64, exact.cost.final)).toBeLessThan(1e-3);
});
