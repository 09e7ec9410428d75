/* The seven schemes of Caleffi and Valiani (2017), on their tests. */
import { describe, expect, test } from 'vitest';
import { G, bisect } from '../exact.js';
import { caseFile, largest, relativeError } from '../helpers.js';
import { evenly } from '../twin.js';
import { HYDRODYNAMIC, balanced, depthAt, runCase } from './faces-helpers.js';
import { fit, open, spread } from './helpers.js';

const NAMES = ['hllem', 'path-conservative', 'aroe'];
const STILL_ONLY = NAMES.map((name) => balanced(name, false));
const ENERGY_BALANCED = [...NAMES.map((name) => balanced(name)), HYDRODYNAMIC];

const headOf = (depth, discharge) => depth + (discharge / depth) ** 2 / (2 * G);

describe.each([...STILL_ONLY, ...ENERGY_BALANCED])('%j', (scheme) => {
  const keepsEnergy = ENERGY_BALANCED.includes(scheme);

  test('keeps still water over a broken bed', async () => {
    const { final } = await runCase('dam-break-step', {
      scheme,
      mesh: { x: [0, 1], cells: 20 },
      bed: 'x > 0.4 && x < 0.8 ? cos(2 * pi * x) : sin(2 * pi * x)',
      initial: { level: 1.5 },
      boundaries: { left: 'periodic', right: 'periodic' },
    });
    expect(largest(final.level.map((level) => level - 1.5))).toBeLessThan(1e-14);
    expect(largest(final.u.map((u, i) => u * final.depth[i]))).toBeLessThan(1e-14);
  });

  const supercritical = {
    'initial.depth': 0.85,
    boundaries: { left: { discharge: 4.42, depth: 0.85 }, right: 'open' },
    'time.end': 40,
  };
  test.each([
    ['subcritical', {}, 2, 1.707347],
    ['supercritical', supercritical, 0.85, 0.970083],
  ])('finds the %s flow over a bump', async (_, set, depth, crest) => {
    const result = await runCase('bump-moving-water', { scheme, ...set });
    const { level, u, depth: depths } = result.final;
    const head = headOf(depth, 4.42);
    const headError = largest(level.map((each, i) => (each + u[i] ** 2 / (2 * G)) / head - 1));
    expect(headError).toBeLessThan(keepsEnergy ? 1e-12 : 1e-6);
    if (!keepsEnergy) expect(headError).toBeGreaterThan(1e-8);
    if (keepsEnergy || scheme.name === 'aroe')
      expect(largest(u.map((each, i) => (each * depths[i]) / 4.42 - 1))).toBeLessThan(1e-12);
    // The nearest cell is half a cell from the crest.
    expect(relativeError(depthAt(result, 10), crest)).toBeLessThan(1e-4);
  });

  test('passes through critical flow, and places the jump', async () => {
    const mesh = { x: [-0.05, 25.05], cells: 251 };
    const result = await runCase('bump-jump', { scheme, mesh, 'time.end': 200 });
    const { x, depth } = result.final;
    expect(relativeError(depthAt(result, 2), 0.413736)).toBeLessThan(keepsEnergy ? 1e-5 : 1e-3);
    const jump = x.find((position, i) => position > 11 && depth[i] > 0.17);
    expect(Math.abs(jump - 11.666)).toBeLessThan(0.2);
  });

  test('solves the dam break up a step', async () => {
    const result = await runCase('dam-break-step', { scheme });
    const { x, depth, u } = result.final;
    expect(relativeError(depthAt(result, 0.9), 3.90008)).toBeLessThan(1e-3);
    expect(relativeError(depthAt(result, 1.3), 3.16764)).toBeLessThan(1e-3);
    expect(relativeError(depth[220] * u[220], 11.5955)).toBeLessThan(2e-3);
    const bore = x[depth.findIndex((each) => each < (3.16764 + 1.5) / 2)];
    expect(relativeError((bore - 1) / 0.1, 6.9533)).toBeLessThan(0.02);
  });

  test('turns critical at the step in the resonant problem', async () => {
    const result = await runCase('sonic-step', { scheme, 'time.cfl': 0.9 });
    const [critical, g] = [0.77355, 9.8];
    const energy = (h) => h + 2.13092 ** 2 / (2 * g * h * h);
    const below = bisect((h) => energy(h) - energy(critical) - 0.1, 0.1, critical);
    expect(relativeError(depthAt(result, -0.002), critical)).toBeLessThan(0.02);
    expect(relativeError(depthAt(result, 0.01), below)).toBeLessThan(keepsEnergy ? 1e-3 : 0.02);
  });

  test('conserves momentum across bores on a flat bed', async () => {
    const { final } = await runCase('dam-break-wet', {
      scheme,
      'mesh.cells': 100,
      'initial.velocity': 1,
      boundaries: { left: 'periodic', right: 'periodic' },
    });
    const momentum = final.u.reduce((sum, u, i) => sum + u * final.depth[i], 0);
    expect(relativeError(momentum, 55)).toBeLessThan(1e-13);
  });
});

test.each([
  ...ENERGY_BALANCED.map((scheme) => [scheme, 20, 1e-6]),
  ...STILL_ONLY.map((scheme) => [scheme, 100, 1e-3]),
])(
  "%j recovers the discharge from Bernoulli's depths on %d cells, to %f",
  async (scheme, cells, tolerance) => {
    const x = [8.5, 9.5, 11.5];
    const bed = (at) => 0.2 - 0.05 * (at - 10) ** 2;
    const value = x.map((at) => bisect((h) => headOf(h, 4.42) + bed(at) - headOf(2, 4.42), 1.3, 3));
    const set = {
      scheme,
      'mesh.cells': cells,
      'boundaries.left.discharge': 3.5,
      time: 'steady',
      observations: { bump: { quantity: 'depth', data: { x, value }, sigma: 1e-3 } },
      controls: { 'boundaries.left.discharge': { bounds: [1, 4.7] } },
    };
    const { summary } = await fit(caseFile('bump-moving-water'), set);
    const { value: found } = summary.controls['boundaries.left.discharge'];
    expect(relativeError(found, 4.42)).toBeLessThan(tolerance);
    expect(/not continuous/.test(summary.warnings.join())).toBe(scheme.name === 'aroe');
  },
);

test.each(['hllem', 'path-conservative'])(
  'the cost of balanced %s has no cliff as a hydraulic jump passes a gauge',
  async (name) => {
    const study = await open(caseFile('bump-jump'), {
      scheme: balanced(name),
      mesh: { x: [5, 15], cells: 21 },
      time: { end: 12, step: 0.1 },
      outputs: {},
      observations: { gauge: { quantity: 'depth', at: 11.2, time: 12, value: 0, sigma: 0.1 } },
      controls: { 'boundaries.left.discharge': {} },
    });
    const costs = [];
    for (const discharge of evenly(0.12, 0.4, 151))
      costs.push(await study.cost({ 'boundaries.left.discharge': discharge }));
    const changes = costs.slice(1).map((cost, i) => cost - costs[i]);
    expect(largest(changes)).toBeLessThan(0.05 * spread(costs));
  },
);
