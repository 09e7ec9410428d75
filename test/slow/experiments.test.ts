import { join } from 'node:path';
import { expect, test } from 'vitest';
import { calibrate } from '../../src/index.js';
import { studyFile } from '../helpers.js';

test('the two trenches are fitted together', async () => {
  const { summary } = await calibrate(join(studyFile('trench'), '../both.yaml'));
  expect(summary.status).toBe('converged');
  // Thetis reaches 7.6 mm on the first, and ANUGA 24.5 mm on the second.
  expect(summary.observations.survey.rmse).toBeLessThan(0.0076);
  expect(summary.observations['steep.survey'].rmse).toBeLessThan(0.0245);
});
