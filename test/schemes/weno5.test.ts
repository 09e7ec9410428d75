import { describe, expect, test } from 'vitest';
import { island, line, patchwork, plane, shoal } from '../backends-cases.js';
import { compareBackends } from '../backends-suite.js';
import { G, orderOf } from '../exact.js';
import { expectExactGradient } from '../gradient-helpers.js';
import { caseFile, largest, relativeError } from '../helpers.js';
import { dischargeOf, macDonaldError, meanError, open, periodicAt, simulate } from './helpers.js';
import { CASES } from './weno5.cases.js';

const scheme = 'weno5';
const lake = {
  scheme,
  mesh: { x: [0, 10], cells: 200 },
  initial: { level: 10 },
  time: { end: 0.5 },
};

describe('against Li, Caleffi and Qi (2015)', () => {
  test.each(['5 * exp(-0.4 * (x - 5)^2)', 'x > 4 && x < 8 ? 4 : 0'])(
    'a lake over %s stays at rest',
    async (bed) => {
      const { final } = await simulate({ ...lake, bed });
      expect(largest(final.level.map((level) => level - 10))).toBeLessThan(1e-12);
      expect(largest(dischargeOf(final))).toBeLessThan(1e-12);
    },
  );

  test('so does a lake in 2D, with every kind of side', async () => {
    const { final } = await simulate({
      scheme,
      mesh: { x: [0, 1], y: [0, 1], cells: [20, 16] },
      bed: '0.8 * exp(-20 * ((x - 0.3)^2 + (y - 0.6)^2))',
      initial: { level: 1 },
      boundaries: { left: 'open', top: { level: 1 }, right: { discharge: 0 } },
      time: { end: 0.5 },
    });
    expect(largest([...final.u, ...final.v])).toBeLessThan(1e-12);
  });

  test('the errors of a smooth flow are those of their table, and mass is kept', async () => {
    const on = (cells, cfl) =>
      simulate(caseFile('weno5-smooth'), { 'mesh.cells': cells, 'time.cfl': cfl });
    const fine = (await on(1600, 0.3)).final.depth;
    const errors = [];
    for (const [cells, cfl, published] of [
      [200, 0.4, 2.34e-5],
      [400, 0.3, 9.44e-7],
    ]) {
      const { final, summary } = await on(cells, cfl);
      errors.push(meanError(final.depth, (i) => periodicAt(fine, final.x[i])));
      expect(relativeError(errors.at(-1), published)).toBeLessThan(0.25);
      expect(Math.abs(summary.ledger.water.imbalance)).toBeLessThan(1e-13);
    }
    expect(orderOf(errors)).toBeGreaterThan(4.4);
  });

  test('and in 2D', async () => {
    const on = async (count) =>
      (await simulate(caseFile('weno5-smooth-2d'), { 'mesh.cells': [count, count] })).final.depth;
    const [coarse, fine] = [await on(50), await on(150)];
    const error = meanError(
      coarse,
      (i) => fine[(3 * Math.floor(i / 50) + 1) * 150 + 3 * (i % 50) + 1],
    );
    expect(relativeError(error, 1.48e-3)).toBeLessThan(0.25);
  });

  test('steady flows over a bump have their exact crest and jump', async () => {
    const set = { scheme, gravity: 9.812, 'mesh.cells': 200, time: { end: 200 } };
    const smooth = (await simulate(caseFile('bump-subcritical'), set)).final;
    expect(relativeError(Math.min(...smooth.depth), 1.7074)).toBeLessThan(0.005);
    const { x, depth } = (await simulate(caseFile('bump-jump'), set)).final;
    const jump = x.find((at, i) => at > 10 && depth[i] > 0.17);
    expect(Math.abs(jump - 11.67)).toBeLessThan(2 * 0.125);
  });

  test('still water says nothing of its bed', async () => {
    const study = await open({
      ...lake,
      bed: '5 * exp(-0.4 * (x - 5)^2)',
      observations: {
        level: { quantity: 'level', at: 4.1, value: 11, sigma: 1 },
        flow: { quantity: 'discharge', at: 6.3, value: 1, sigma: 1 },
      },
      controls: { bed: { as: 'field' } },
    });
    expect(largest((await study.gradient()).gradient.bed)).toBeLessThan(1e-10);
  });
});

test('an inlet and an outlet keep the fifth order', async () => {
  const errors = [];
  for (const cells of [80, 160]) {
    const { final } = await simulate({
      scheme,
      mesh: { x: [0, 100], cells },
      bed: '0.2 * sin(x / 12) - 0.2 * sin(100 / 12)',
      initial: { level: 1, discharge: 1 },
      boundaries: { left: { discharge: 1 }, right: { level: 1 } },
      time: { end: 3000 },
    });
    errors.push(largest(final.u.map((u, i) => (u * u - 1) / (2 * G) + final.level[i] - 1)));
  }
  expect(orderOf(errors)).toBeGreaterThan(4.4);
});

test.each([scheme, 'global-flux'])(
  'under %s, a ripple at an inlet or outlet does not grow',
  async (name) => {
    const { final } = await simulate({
      scheme: name,
      mesh: { x: [0, 10], cells: 16 },
      bed: '0.5 + 0.15 * exp(-(x - 6.3)^2) + 0.05 * sin(1.3 * x)',
      initial: { level: '1 + 1e-12 * sin(x^2)' },
      boundaries: { left: { discharge: 0 }, right: { level: 1 } },
      time: { end: 100 },
    });
    expect(largest(final.u)).toBeLessThan(1e-11);
  },
);

test('uniform flow leaves an open side undisturbed, and rain is accounted for', async () => {
  const discharge = Math.sqrt(0.001) / 0.03;
  const channel = {
    scheme,
    mesh: { x: [0, 500], cells: 25 },
    bed: '1000 - 0.001 * x',
    friction: { law: 'manning', n: 0.03 },
    initial: { depth: 1, discharge },
    boundaries: { left: { discharge }, right: 'open' },
    time: { end: 600 },
  };
  expect(largest((await simulate(channel)).final.depth.map((h) => h - 1))).toBeLessThan(1e-9);
  const { water } = (await simulate({ ...channel, rain: 1e-5 })).summary.ledger;
  expect(water.gains.rain).toBeCloseTo(1e-5 * 500 * 600, 10);
  expect(Math.abs(water.imbalance)).toBeLessThan(1e-9);
});

test.each([
  ['1D', line],
  ['2D', { ...plane, cells: [7, 6] }],
])('the gradient is exact in %s', async (_, mesh) => {
  const flow = shoal(scheme, mesh);
  await expectExactGradient(
    { ...flow, controls: { 'friction.n': { as: 'field' }, bed: { as: 'field' } } },
    1e-5,
  );
});

test("n is recovered from MacDonald's exact profile", async () => {
  expect(await macDonaldError(scheme, 100)).toBeLessThan(1e-3);
});

test.each([
  ['a dry bed', island(scheme, line), /starts dry at x = .*muscl and hllc handle dry beds/],
  ['triangles', shoal(scheme, patchwork), /needs a regular grid.*muscl and hllc/],
  ['a width', { ...lake, mesh: { ...lake.mesh, width: 2 } }, /without a width.*muscl/],
  ['viscosity', { ...lake, viscosity: 0.1 }, /viscosity: the scheme weno5 cannot model.*muscl/],
  ['too few cells', { ...lake, mesh: { x: [0, 1], cells: 5 } }, /at least 6 cells/],
  [
    'a bed that runs dry',
    { ...lake, bed: '0.1 * x', initial: { depth: 0.1 }, time: { end: 20 } },
    /weno5 needs a wet bed, which may have run dry there; muscl/,
  ],
])('%s is refused', async (_, description, message) => {
  await expect(simulate(description).then(() => 'ran')).rejects.toThrow(message);
});

compareBackends(CASES, /weno5/);
