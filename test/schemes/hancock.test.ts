/* The scheme of Deng, Li, Sun and Wu (2013). */
import { describe, expect, test } from 'vitest';
import { G, orderOf } from '../exact.js';
import { largest, mean, relativeError } from '../helpers.js';
import { triangles } from '../meshes.js';
import { evenly } from '../twin.js';
import { channelErrors, collapseErrors, runCase, sloshingFit } from './faces-helpers.js';
import { simulate } from './helpers.js';

const scheme = 'muscl-hancock';

describe('friction alone', () => {
  async function speedAfter(friction, step) {
    const current = {
      scheme,
      mesh: { x: [0, 1000], cells: 2 },
      boundaries: { left: 'periodic', right: 'periodic' },
      initial: { depth: 0.1, velocity: 1 },
    };
    return (await simulate({ ...current, friction, time: { end: 10, step } })).final.u[0];
  }

  test.each([
    [{ law: 'manning', n: 0.03 }, 1 / (1 + (10 * G * 0.03 ** 2) / 0.1 ** (4 / 3))],
    [{ law: 'chezy', c: 30 }, 1 / (1 + (10 * G) / (30 ** 2 * 0.1))],
    [{ law: 'linear', rate: 0.1 }, Math.exp(-1)],
  ])('%j is exact, in one step or in two', async (friction, exact) => {
    for (const step of [10, 5])
      expect(Math.abs((await speedAfter(friction, step)) - exact)).toBeLessThan(1e-14);
  });
});

test('it is of second order, and of 1.4 with a shoreline', async () => {
  expect(orderOf((await collapseErrors(scheme)).map(mean))).toBeGreaterThan(1.8);
  expect(orderOf(await channelErrors(scheme))).toBeGreaterThan(1.4);
});

describe('the parabolic bowl', () => {
  const probes = (quantity, times) =>
    Object.fromEntries(times.map((time, i) => [`t${i}`, { quantity, at: [1000, 0], time }]));

  test('has a half period of 672.8 s without friction', async () => {
    const set = {
      scheme,
      'mesh.cells': [80, 80],
      outputs: probes('u', [665, 680]),
      'time.end': 680,
    };
    const { t0, t1 } = (await runCase('parabolic-bowl', set)).summary.outputs;
    expect(relativeError(665 + (15 * t0.value) / (t0.value - t1.value), 672.8)).toBeLessThan(0.005);
  });

  test('slows as 5 exp(-0.001 t) over four periods', async () => {
    const times = evenly(300, 5380, 12);
    const { outputs } = (await runCase('damped-bowl', { outputs: probes('speed', times) })).summary;
    const errors = times.map((time, i) => outputs[`t${i}`].value - 5 * Math.exp(-0.001 * time));
    expect(largest(errors)).toBeLessThan(0.05 * 5);
  });
});

test('three cones: the volume stays 900 m³, the small cones drown and the summit stays dry', async () => {
  const { summary, final } = await runCase('three-cones', {
    scheme: { name: scheme, dryDepth: '2 mm', referenceSize: 1.065 },
    mesh: triangles([75, 30], [75, 30], { jitter: 0 }),
  });
  expect(relativeError(summary.ledger.water.final, 900)).toBeLessThan(1e-12);
  expect(Math.min(...final.depth)).toBeGreaterThanOrEqual(0);
  expect(summary.outputs.smallCone.value).toBeGreaterThan(0.01);
  expect(summary.outputs.summit.value).toBe(0);
});

describe('the dry depth', () => {
  /** Whether a film of this depth beside a pool 2 m deep moves. */
  async function flows(depth, cells, keys) {
    const film = {
      scheme: { name: scheme, ...keys },
      mesh: { x: [0, 100], cells },
      bed: 'x < 10 ? -5 : -0.01 * x',
      initial: { depth: `x < 10 ? 2 : ${depth}` },
      time: { end: 0.1 },
    };
    const { final } = await simulate(film);
    const moves = final.u[cells / 2] !== 0;
    if (!moves) expect(final.depth.at(-1)).toBe(depth);
    return moves;
  }

  test.each([
    [50, {}, 2e-3],
    [200, {}, 2e-3 / 4],
    [400, { dryDepth: '1 cm', referenceSize: 2 }, 0.01 / 64],
  ])('on %d cells with %j is %f m', async (cells, keys, tolerance) => {
    expect(await flows(0.98 * tolerance, cells, keys)).toBe(false);
    expect(await flows(1.02 * tolerance, cells, keys)).toBe(true);
  });
});

test.each([
  [scheme, true],
  [{ name: scheme, dryDepth: 0 }, false],
  ['slic', false],
])('%j recovers the rate of friction from the exact sloshing', async (chosen, isWarned) => {
  const summary = await sloshingFit(chosen, 180);
  expect(relativeError(summary.controls['friction.rate'].value, 0.001)).toBeLessThan(0.01);
  expect(/not continuous.*dryDepth/.test(summary.warnings.join())).toBe(isWarned);
});
