import { describe, expect, test } from 'vitest';
import { balanceLaw, run } from '../../src/index.js';
import { island, line, plane, shoal } from '../backends-cases.js';
import { compareBackends } from '../backends-suite.js';
import { orderOf } from '../exact.js';
import { expectExactGradient } from '../gradient-helpers.js';
import { caseFile, largest, relativeError } from '../helpers.js';
import { QUICK, dischargeOf, meanError, periodicAt, simulate } from './helpers.js';
import {
  OUTLETS,
  bernoulliDepth,
  bump,
  centres,
  depthOver,
  criticalDepth,
  energyOf,
  roughChannel,
  unsteadiness,
  wavyChannel,
} from './weno-balanced-helpers.js';
import { CASES } from './weno-balanced.cases.js';

const name = 'weno-balanced';
const rest = { name, keeps: 'rest' };

describe('against Parés and Parés-Pulido (2020)', () => {
  const front = (x) =>
    x < 0
      ? 0
      : x > 1
        ? 1
        : x ** 6 * [1, 6, 21, 56, 126, 252].reduce((sum, c, k) => sum + c * (1 - x) ** k, 0);

  test.each([
    [3, 400, 3.019e-3],
    [3, 800, 3.867e-4],
    [5, 400, 9.1315e-5],
    [5, 800, 3.0121e-6],
  ])('order %d on %d cells has the error of their Table 1', async (order, cells, published) => {
    const step = order === 5 ? { 'time.step': (12 / cells) ** (5 / 3) } : {};
    const set = { 'scheme.order': order, 'mesh.cells': cells, ...step };
    const { x, u } = (await simulate(caseFile('weno-balanced-front'), set)).final;
    expect(
      relativeError(12 * meanError(u, (i) => Math.E * front(x[i] - 1)), published),
    ).toBeLessThan(0.001);
  });

  test.each(['x', 'x + 0.1 * sin(100 * x)', 'x < 0 ? 0.1 * x : 0.9 + x'])(
    "Burgers' equation keeps exp(%s)",
    async (depth) => {
      const { final } = await simulate({
        model: 'burgers',
        source: 'quadratic',
        scheme: name,
        mesh: { x: [-1, 1], cells: 100 },
        bed: `-(${depth})`,
        initial: { u: `exp(${depth})` },
        boundaries: { left: { held: 3 } },
        time: { end: 8 },
      });
      expect(largest(final.u.map((u, i) => u - Math.exp(-final.bed[i])))).toBeLessThan(1e-12);
    },
  );

  const driftOverBump = async (scheme, cells) => {
    const depth = centres(-3, 3, cells).map(bump).map(depthOver);
    const set = {
      scheme,
      'mesh.cells': cells,
      initial: { depth, discharge: 2.5 },
      time: { end: 4 },
    };
    const { final } = await simulate(caseFile('weno-balanced-bump'), set);
    return 6 * meanError(final.depth, (i) => depth[i]);
  };

  test.each([3, 5])('order %d keeps a subcritical flow', async (order) => {
    expect(await driftOverBump({ name, order }, 100)).toBeLessThan(1e-12);
  });

  test('and finds it from a level start', async () => {
    const { final } = await simulate(caseFile('weno-balanced-bump'));
    expect(final.depth[50]).toBeCloseTo(1.42213, 5);
  });

  test('the form for rest alone misses it by as much as theirs', async () => {
    expect(relativeError(await driftOverBump({ ...rest, order: 3 }, 200), 4.35e-3)).toBeLessThan(
      0.1,
    );
    expect(relativeError(await driftOverBump(rest, 400), 2.5e-5)).toBeLessThan(0.1);
  });

  test('a flow that turns critical on a crest and then falls down a step is kept', async () => {
    const places = centres(-3, 3, 125);
    const bed = places.map((x) => (x > 0 ? -1 : bump(x + 1.2)));
    const head = 0.5 + 1.5 * criticalDepth(2.5);
    const depth = bed.map((z, i) => bernoulliDepth(2.5, head - z, places[i] > -1.2));
    const { final } = await simulate(caseFile('weno-balanced-bump'), {
      'mesh.cells': 125,
      bed,
      initial: { depth, discharge: 2.5 },
      'boundaries.right': 'open',
      time: { end: 4 },
    });
    expect(final.depth[0]).toBeCloseTo(1.67751, 5);
    expect(final.depth[124]).toBeCloseTo(0.36217, 5);
    expect(largest(final.depth.map((h, i) => h - depth[i]))).toBeLessThan(1e-12);
  });

  test.each(['rest', 'all'])('keeps: %s conserves mass', async (keeps) => {
    const places = centres(-10, 30, 200);
    const bed = places.map((x) => -Math.min(0.33, 0.13 + 0.05 * (x - 10) ** 2));
    const steady = bed.map((z) => bernoulliDepth(1, energyOf(1, 1) - 0.13 - z));
    const { summary } = await simulate({
      scheme: { name, keeps, order: 3 },
      mesh: { x: [-10, 30], cells: 200 },
      bed,
      initial: {
        depth: steady.map((h, i) => h + (Math.abs(places[i] - 6) < 1 ? 0.5 : 0)),
        discharge: 1,
      },
      boundaries: { left: 'periodic', right: 'periodic' },
      time: { end: 2.5 },
    });
    const { initial, final } = summary.ledger.water;
    expect(relativeError(final, initial)).toBeLessThan(1e-13);
  });
});

test.each(['all', 'rest'])('keeps: %s is of fifth order in an unsteady flow', async (keeps) => {
  const on = async (scheme, cells) =>
    (
      await simulate(caseFile('weno5-smooth'), {
        scheme,
        'mesh.cells': cells,
        'time.end': 0.05,
        'time.cfl': 0.2,
      })
    ).final;
  const fine = (await on('weno5', 800)).depth;
  const errors = [];
  for (const cells of [100, 200]) {
    const { x, depth } = await on({ name, keeps }, cells);
    errors.push(meanError(depth, (i) => periodicAt(fine, x[i])));
  }
  expect(orderOf(errors)).toBeGreaterThan(4.5);
});

test('a flow settles to a uniform head where the bed slopes at both ends', async () => {
  expect(unsteadiness((await simulate(wavyChannel(name, 40))).final)).toBeLessThan(1e-12);
});

test('so does one that turns supercritical, and a jump stands where it should', async () => {
  const set = { scheme: name, 'mesh.cells': 100, time: { end: 300 } };
  const { final } = await simulate(caseFile('bump-transcritical'), set);
  expect(unsteadiness(final)).toBeLessThan(1e-12);
  expect(relativeError(final.depth[0], 1.014447)).toBeLessThan(0.002);
  const { x, depth } = (await simulate(caseFile('bump-jump'), set)).final;
  expect(Math.abs(x.find((at, i) => at > 10 && depth[i] > 0.17) - 11.666)).toBeLessThan(0.25);
});

test.each([
  [name, { x: [0, 1], cells: 20 }, 'x < 0.5 ? 1000.8 - x : 1000', {}],
  [
    rest,
    { x: [0, 1], y: [0, 1], cells: [12, 10] },
    '1000 + 0.8 * exp(-20 * ((x - 0.3)^2 + (y - 0.6)^2))',
    { top: { discharge: 0 } },
  ],
])('%j keeps a lake at rest on %j', async (scheme, mesh, bed, more) => {
  const boundaries = { left: 'open', right: { level: 1001 }, ...more };
  const { final } = await simulate({
    scheme,
    mesh,
    bed,
    initial: { level: 1001 },
    boundaries,
    time: { end: 0.5 },
  });
  expect(largest([...dischargeOf(final), ...(final.v ?? [])])).toBeLessThan(1e-11);
});

test.each(OUTLETS)('uniform flow under friction leaves by %j', async (right) => {
  const { final, summary } = await simulate(roughChannel({ name, order: 3 }, right));
  expect(largest(final.depth.map((h) => h - 1))).toBeLessThan(1e-4);
  expect(Math.abs(summary.ledger.water.imbalance)).toBeLessThan(1e-9);
});

test.each([
  ['all steady states', CASES[name]],
  ['rest, in 2D', shoal({ ...rest, order: 3 }, { ...plane, cells: [7, 6] })],
])('the gradient is exact when it keeps %s', async (_, flow) => {
  await expectExactGradient(
    { ...flow, controls: { 'friction.n': { as: 'field' }, bed: { as: 'field' } } },
    1e-5,
  );
});

const fall = {
  scheme: rest,
  mesh: { x: [-1, 1], cells: 20 },
  bed: 'x < 0 ? 1 : 0',
  initial: { depth: 'x < 0 ? 1 : 0.2' },
  time: { end: 0.1 },
};

test.each([
  ['a dry bed', island(name, line), /starts dry at x = .*muscl and hllc/],
  ['2D', shoal(name, { ...plane, cells: [7, 6] }), /needs a 1D mesh; keeps: rest does not/],
  ['a free fall', fall, /weno-balanced needs a wet bed.*muscl and hllc/],
  [
    'rest where there is none',
    { ...CASES["weno-balanced for Burgers' equation"], scheme: rest },
    /scheme.keeps: this law has no level state of rest; use keeps: all, or weno5/,
  ],
])('%s is refused', async (_, description, message) => {
  await expect(simulate(description).then(() => 'ran')).rejects.toThrow(message);
});

test("a program's own law must give its steady states", async () => {
  const law = {
    unknowns: { u: { description: 'u', unit: '' } },
    coefficients: { bed: { description: 'bed', unit: '' } },
    flux: ({ u }) => ({ u }),
    perSlope: ({ u }) => ({ u: u.square() }),
  };
  const flow = {
    model: 'own',
    scheme: name,
    mesh: { x: [0, 1], cells: 20 },
    bed: '0.5 * x',
    initial: { u: '1 / (1 - 0.5 * x)' },
    time: { end: 1 },
  };
  const runWith = (more) =>
    run(flow, { ...QUICK, models: { own: balanceLaw({ ...law, ...more }) } });
  await expect(runWith({})).rejects.toThrow(/needs the formula `steady` of the law; weno5/);
  const { final } = await runWith({
    steady: ({ u }, rise) => ({ u: u.reciprocal().sub(rise).reciprocal() }),
  });
  expect(largest(final.u.map((u, i) => u * (1 - final.bed[i]) - 1))).toBeLessThan(1e-13);
});

compareBackends(CASES, /Burgers/);
