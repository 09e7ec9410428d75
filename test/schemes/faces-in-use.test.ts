/* The face-by-face schemes away from their papers' tests: gradients, other physics and refusals. */
import { describe, expect, test } from 'vitest';
import { CASES as MODELS, island, line, patchwork, sandyChannel } from '../backends-cases.js';
import { expectExactGradient } from '../gradient-helpers.js';
import { largest, relativeError } from '../helpers.js';
import { triangles } from '../meshes.js';
import { FIRST_ORDER, HYDRODYNAMIC, balanced, runCase } from './faces-helpers.js';
import { dischargeOf, simulate } from './helpers.js';

const SOLVERS = [
  ...['hllem', 'path-conservative'].flatMap((name) => [name, balanced(name)]),
  balanced('aroe', false),
  HYDRODYNAMIC,
  'force',
];
const SPLIT = ['slic', 'muscl-hancock'];
const ALL = [...SOLVERS, FIRST_ORDER, 'prebalanced', ...SPLIT];
const friction = { law: 'manning', n: 0.035 };

/** Of the finite differences. A smaller one is lost in the round-off of a bed 1000 m up. */
const STEP = 1e-5;

const withControls = (scheme, mesh) => ({
  ...island(scheme, mesh),
  controls: {
    'friction.n': { as: 'field' },
    bed: { as: 'field' },
    'initial.velocity': { as: 'field' },
  },
});

describe.each(ALL)('%j', (scheme) => {
  test('has exact gradients past an island', () =>
    expectExactGradient(withControls(scheme, line), STEP));

  test('floods dry, rough triangles 1000 m up, and loses nothing', async () => {
    const { final, summary } = await simulate({
      scheme,
      mesh: triangles([30, 10], [15, 5]),
      bed: '1000 + max(0, 2 - 0.5 * hypot(x - 18, y - 5)) + 0.05 * sin(3 * x * y)',
      friction,
      viscosity: 0.01,
      initial: { level: 'x < 8 ? 1001.5 : 0' },
      time: { end: 20 },
    });
    const { imbalance, final: volume } = summary.ledger.water;
    expect(Math.abs(imbalance / volume)).toBeLessThan(1e-12);
    expect(Math.min(...final.depth)).toBe(0);
    expect(largest(final.depth.filter((_, i) => final.x[i] > 28))).toBeGreaterThan(0.1);
    expect(largest(final.u)).toBeLessThan(2);
    expect(summary.warnings).toEqual([]);
  });

  test('keeps uniform flow that falls by half its depth in a cell, or warns', async () => {
    const discharge = (0.1 ** (5 / 3) * Math.sqrt(0.005)) / 0.035;
    const { final, summary } = await simulate({
      scheme,
      mesh: { x: [0, 400], cells: 40 },
      bed: '-0.005 * x',
      friction,
      initial: { depth: 0.1 },
      boundaries: { left: { discharge }, right: { normalDepth: { slope: 0.005 } } },
      time: { end: 6000 },
    });
    const misses = [FIRST_ORDER, ...SPLIT].includes(scheme);
    expect(relativeError(dischargeOf(final)[20], discharge) > 1e-5).toBe(misses);
    expect(/misses the speed.*use hllc/.test(summary.warnings.join())).toBe(misses);
  });
});

test.each(['prebalanced', 'muscl-hancock'])('%s has exact gradients on mixed cells', (scheme) =>
  expectExactGradient(withControls(scheme, patchwork), STEP),
);

test.each(['prebalanced', { name: 'muscl', sheets: true }])(
  "%j gives rain on a wavy slope the kinematic wave's depth",
  async (scheme) => {
    const { final } = await simulate({
      scheme,
      mesh: { x: [0, 200], cells: 20 },
      bed: '-0.05 * x + 0.3 * sin(x / 15)',
      friction,
      rain: 3e-6,
      initial: { depth: 0 },
      boundaries: { right: 'open' },
      time: { end: 8000 },
    });
    const exact = (x) => ((3e-6 * x * 0.035) / Math.sqrt(0.05 - 0.02 * Math.cos(x / 15))) ** 0.6;
    const errors = final.depth.map((depth, i) => depth / exact(final.x[i]) - 1).slice(3, -2);
    expect(largest(errors)).toBeLessThan(0.03);
  },
);

describe('refusals', () => {
  const USES = {
    sediment: sandyChannel,
    'a yield stress': MODELS.mud,
    'this model': MODELS['a debris flow'],
    'the search for a steady state': MODELS['a steady flow'],
  };

  test.each([
    ...SPLIT.flatMap((scheme) => Object.keys(USES).map((use) => [scheme, use])),
    ['prebalanced', 'a yield stress'],
    ['prebalanced', 'this model'],
  ])('%s does not work with %s', async (scheme, use) => {
    await expect(simulate({ ...USES[use], scheme })).rejects.toThrow(
      new RegExp(`does not work with ${use}, since .*; use muscl or hllc`),
    );
  });

  test('a limiter at order 1', async () => {
    const scheme = { ...FIRST_ORDER, limiter: 'barth' };
    await expect(runCase('rough-collapse', { scheme })).rejects.toThrow(/no slopes to limit/);
  });
});
