import { describe, expect, test } from 'vitest';
import { calibrate } from '../../src/index.js';
import { DATA, hasData, rms, studyFile } from '../helpers.js';

describe.skipIf(!hasData)('on published data', () => {
  test('the Rhine is fitted to 2 cm on its 91 levels', async () => {
    const { summary } = await calibrate(studyFile('rhine-wesel'), { data: DATA });
    expect(summary.status).toBe('converged');
    expect(summary.observations.levels.count).toBe(91);
    expect(summary.observations.levels.rmse).toBeLessThan(0.02);
  });

  test('n and the eddy viscosity lower the misfit at the isolated building', async () => {
    const { summary, fit } = await calibrate(studyFile('isolated-building'), { data: DATA });
    expect(summary.status).toBe('converged');
    expect(summary.cost.final).toBeLessThan(summary.cost.initial);
    // Stored regression value.
    expect(rms(fit.residual)).toBeLessThan(0.018);
  });
});
