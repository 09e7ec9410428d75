import { expect, test } from 'vitest';
import { compareBackends } from '../backends-suite.js';
import { caseFile, relativeError } from '../helpers.js';
import { gravityWave } from '../schemes/euler-exact.js';
import { CASES } from '../schemes/euler.cases.js';
import { fit } from '../schemes/helpers.js';
import { evenly } from '../twin.js';

compareBackends(
  Object.fromEntries(Object.entries(CASES).filter(([name]) => /weno5/.test(name))),
  /^$/,
);

test('the stratification and the wind are recovered from linear gravity waves', async () => {
  const x = evenly(70_000, 190_000, 31);
  const data = { x, y: x.map(() => 5000), value: x.map((at) => gravityWave(at, 1500)) };
  const { summary } = await fit(caseFile('gravity-wave'), {
    mesh: { x: [40_000, 220_000], y: [0, 10_000], cells: [72, 8] },
    'background.buoyancyFrequency': 0.009,
    'background.wind': 18,
    'time.end': 1500,
    observations: { warmth: { quantity: 'potentialTemperatureAnomaly', data, sigma: 1e-4 } },
    controls: { 'background.buoyancyFrequency': {}, 'background.wind': {} },
  });
  const [frequency, wind] = Object.values(summary.controls).map(({ value }) => value);
  // The data leave out compressibility.
  expect(relativeError(frequency, 0.01)).toBeLessThan(0.03);
  expect(relativeError(wind, 20)).toBeLessThan(0.01);
});
