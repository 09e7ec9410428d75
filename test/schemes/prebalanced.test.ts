/* The scheme of Duran (2015), and FORCE, SLIC and the two forms of Lu and Xie (2016). */
import { describe, expect, test } from 'vitest';
import { G, orderOf } from '../exact.js';
import { caseFile, largest, mean, relativeError } from '../helpers.js';
import { triangles } from '../meshes.js';
import { evenly } from '../twin.js';
import {
  FIRST_ORDER,
  channelErrors,
  collapseErrors,
  runCase,
  sloshingFit,
} from './faces-helpers.js';
import { fit, open } from './helpers.js';
import { FLUXES, FORMS, march } from './textbook-forms.js';

describe('order of accuracy', () => {
  test.each([
    [FIRST_ORDER, 0.9, 0.9],
    ['force', 0.9, 0.9],
    ['prebalanced', 1.8, 1.4],
    ['slic', 1.8, 1.4],
  ])('%j', async (scheme, smooth, withShore) => {
    expect(orderOf((await collapseErrors(scheme)).map(mean))).toBeGreaterThan(smooth);
    expect(orderOf(await channelErrors(scheme))).toBeGreaterThan(withShore);
  });

  test("the errors in the parabolic channel are within Duran's Table 2", async () => {
    const errors = [...(await channelErrors(FIRST_ORDER)), ...(await channelErrors('prebalanced'))];
    [3.0e-2, 1.6e-2, 7.5e-3, 4.0e-3, 9.0e-3, 2.7e-3, 1.0e-3, 3.9e-4].forEach((published, i) =>
      expect(errors[i]).toBeLessThan(published),
    );
  });

  test('the largest error on 160 cells is within three times that of his Table 1 at order 2', async () => {
    expect(largest((await collapseErrors('prebalanced'))[2])).toBeLessThan(3 * 6.2e-6);
  });

  // Stored regression value. His table has 1.0e-4, which is less than upwinding alone gives here.
  test('at order 1 it is 5.3e-4', async () => {
    expect(largest((await collapseErrors(FIRST_ORDER))[2])).toBeCloseTo(5.3e-4, 4);
  });
});

describe('friction inside the Riemann solver', () => {
  test.each([FIRST_ORDER, 'prebalanced'])(
    '%j keeps a rough lake 100 m up at rest',
    async (scheme) => {
      const { final } = await runCase('rough-collapse', {
        scheme,
        mesh: triangles([1, 0.5], [10, 5]),
        bed: '100 + 0.9 * x + 0.3 * y',
        initial: { level: 100.8 },
        'time.end': 5,
      });
      expect(largest([...final.u, ...final.v])).toBeLessThan(1e-10);
    },
  );

  test("brings a thin sheet from rest to Manning's speed, at the step of its waves", async () => {
    const set = { scheme: 'prebalanced', 'initial.velocity': [0, 0], time: { end: 3000 } };
    const { final, summary } = await runCase('uniform-sheet', set);
    expect(largest(final.u.map((u) => u / 0.0537229 - 1))).toBeLessThan(1e-5);
    expect(summary.steps).toBeLessThan(250);
  });

  const depthOf = (x) => 0.5 + Math.sqrt(0.02) * x;
  const levelOf = (x) =>
    (3 / 7) * Math.sqrt(0.02) * 0.09 * depthOf(x) ** (-7 / 3) - 0.01 / (G * depthOf(x) ** 2);

  test('the steady case has his bed, and finds his surface', async () => {
    const length = 10 * Math.SQRT2;
    expect(levelOf(0) - 0.5).toBeCloseTo(-0.476587, 6);
    expect(levelOf(length) - 2.5).toBeCloseTo(-2.49952, 6);
    const { x, level } = (await runCase('rough-deepening')).final;
    expect(largest(level.map((each, i) => each - levelOf(x[i])))).toBeLessThan(0.01 * levelOf(0));
  });

  test('n is recovered from that surface, on triangles', async () => {
    const x = evenly(0.7, 9, 8);
    const set = {
      mesh: triangles([10 * Math.SQRT2, 1], [60, 4]),
      'friction.n': 0.2,
      observations: {
        surface: {
          quantity: 'level',
          data: { x, y: x.map(() => 0.5), value: x.map(levelOf) },
          sigma: 1e-4,
        },
      },
      controls: { 'friction.n': {} },
    };
    const { summary } = await fit(caseFile('rough-deepening'), set);
    expect(relativeError(summary.controls['friction.n'].value, 0.3)).toBeLessThan(0.01);
  });
});

test.each([FIRST_ORDER, 'force'])(
  '%j recovers the rate of friction from the exact sloshing',
  async (scheme) => {
    const { controls } = await sloshingFit(scheme, 1440);
    expect(relativeError(controls['friction.rate'].value, 0.001)).toBeLessThan(0.01);
  },
);

describe('the conventional and the pre-balanced form', () => {
  const [size, steps] = [30, 120];
  const dt = 99.13 / steps;

  test.each([
    ['hll', FIRST_ORDER],
    ['force', { name: 'force', reconstruction: 'hydrostatic' }],
  ])('are one scheme with %s, and it is ours', async (flux, scheme) => {
    const { final } = await runCase('dam-break-block', {
      scheme,
      'mesh.cells': [size, size],
      'time.step': dt,
    });
    const beds = [...final.bed];
    const levels = beds.map((bed, i) => (final.x[i] < 400 ? 10 : bed));
    const [conventional, prebalanced] = Object.values(FORMS).map((form) =>
      march(form, FLUXES[flux], { beds, levels, size, dx: 1500 / size, dt, steps }),
    );
    // The water has climbed the block, so fronts and dry steps were compared too.
    expect(largest(final.depth.filter((_, i) => beds[i] > 0))).toBeGreaterThan(0.01);
    expect(largest(prebalanced.map((level, i) => level - conventional[i]))).toBeLessThan(1e-10);
    expect(largest(prebalanced.map((level, i) => level - final.level[i]))).toBeLessThan(1e-10);
  });
});

describe.each(['prebalanced', 'slic'])('%s around the block', (scheme) => {
  const flood = (datum) => ({
    scheme,
    'mesh.cells': [20, 20],
    bed: `${datum} + (max(abs(x - 1000), abs(y - 750)) < 150 ? 8 : 0)`,
    'initial.level': `${datum} + (x < 400 ? 10 : 0.5)`,
  });

  test('keeps still water still', async () => {
    const { final } = await runCase('dam-break-block', { ...flood(0), 'initial.level': 5 });
    expect(largest([...final.u, ...final.v]) * 5).toBeLessThan(1e-12);
  });

  test('does not depend on the datum', async () => {
    const set = {
      ...flood(1000),
      observations: { front: { quantity: 'depth', at: [800, 700], time: 99, value: 1, sigma: 1 } },
      controls: { bed: { as: 'field' }, 'initial.level': { as: 'field' } },
    };
    const study = await open(caseFile('dam-break-block'), set);
    const [low, high] = [await runCase('dam-break-block', flood(0)), await study.run()];
    expect(largest(low.final.depth.map((h, i) => h - high.final.depth[i]))).toBeLessThan(1e-9);
    const parts = Object.values((await study.gradient()).gradient).flatMap((part) => [...part]);
    expect(largest(parts)).toBeGreaterThan(1e-3);
    expect(Math.abs(mean(parts) * parts.length)).toBeLessThan(1e-9);
  });
});
