import { expect, test } from 'vitest';
import { compareBackends } from '../backends-suite.js';
import { caseFile, largest, relativeError } from '../helpers.js';
import { eddyErrors } from '../schemes/all-froude-helpers.js';
import { CASES } from '../schemes/all-froude.cases.js';
import { simulate } from '../schemes/helpers.js';

// At 0.01 their step misses by a factor of 3.2, through the error in time of the gravity waves.
test.each([
  [1, 1, 1.36e-4],
  [1e-2, 0.5, 1.69e-4],
  [1e-4, 1, 4.88e-5],
])(
  'eddies at Froude %f and %f of the step are as good as in the paper',
  async (froude, share, published) => {
    const [error] = await eddyErrors(froude, [32, 64], share);
    expect(error).toBeLessThan(published);
  },
);

test('a slow vortex comes round with its strength', async () => {
  const { final } = await simulate(caseFile('all-froude-vortex'));
  const exact = final.x.map((x, i) => {
    const angle = Math.min(4 * Math.PI * Math.hypot(x - 0.5, final.y[i] - 0.5), Math.PI);
    return 8 * (1 + Math.cos(angle)) * (x - 0.5);
  });
  expect(relativeError(largest(final.v), largest(exact))).toBeLessThan(0.1);
});

compareBackends(CASES, /all-froude/);
