import { expect, test } from 'vitest';
import { largest } from '../helpers.js';
import { fit } from '../schemes/helpers.js';
import { areaAt, pressureAt, venturi } from '../schemes/reacting-euler.cases.js';
import { evenly } from '../twin.js';

test('the shape of a venturi is recovered from the pressure on its wall', async () => {
  const x = evenly(0.025, 0.975, 20);
  const { final } = await fit({
    ...venturi(40),
    scheme: { name: 'weno5', upwinding: 'rusanov', stepper: 'ssp-rk3' },
    area: 1,
    time: 'steady',
    observations: {
      wall: { quantity: 'pressure', data: { x, value: x.map(pressureAt) }, sigma: 100 },
      // Pressures give only the ratios of areas.
      inlet: { quantity: 'area', at: x[1], value: areaAt(x[1]), sigma: 1e-3 },
    },
    controls: {
      area: { as: 'field', spacing: 0.125, bounds: [0.6, 1.2], smoothness: { slope: 1e-3 } },
    },
  });
  const error = largest(final.area.map((area, i) => area / areaAt(final.x[i]) - 1));
  // Straight lines between the true areas at these knots are about 1.5 % off.
  expect(error).toBeLessThan(0.015);
});
