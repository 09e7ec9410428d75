import { describe, expect, test } from 'vitest';
import { Expansion } from '../../src/schemes/grid/ader/taylor.js';
import { scalar } from '../../src/tensor/tensor.js';
import { island, line, plane, shoal } from '../backends-cases.js';
import { compareBackends } from '../backends-suite.js';
import { G, bisect, orderOf } from '../exact.js';
import { expectExactGradient } from '../gradient-helpers.js';
import { caseFile, largest, mean, relativeError } from '../helpers.js';
import { evenly } from '../twin.js';
import { CASES } from './ader.cases.js';
import { dischargeOf, fit, macDonaldError, meanError, open, simulate } from './helpers.js';
import {
  OUTLETS,
  energyOf,
  roughChannel,
  unsteadiness,
  wavyChannel,
} from './weno-balanced-helpers.js';

const name = 'ader';
const periodic = { left: 'periodic', right: 'periodic' };
const hump = (x) => Math.sin(Math.PI * x) ** 4;

/** The mean across a cell, by Simpson's rule on 40 pieces. */
const cellMean = (f, x, width) =>
  evenly(x - width / 2, x + width / 2, 41).reduce(
    (sum, at, i) => sum + f(at) * (i % 40 ? 2 + 2 * (i % 2) : 1),
    0,
  ) / 120;

const coarsened = (fine, cells) => (i) =>
  mean(fine.slice((i * fine.length) / cells, ((i + 1) * fine.length) / cells));

test('series pass through products, quotients, roots and exponentials', () => {
  const expansion = new Expansion();
  const u = expansion.variable((a, n) => scalar([[2, 3], [1]][a]?.[n] ?? 0));
  // For u = 2 + x + 3t, the coefficient of x²t in f(u) is 3 f'''(2) / 2.
  const third = (formula) => (expansion.of(formula)(2, 1).dataSync()[0] * 2) / 3;
  expect(third(u.pow(4))).toBeCloseTo(48, 12);
  expect(third(u.div(u.add(1)))).toBeCloseTo(6 / 81, 12);
  expect(third(u.sqrt())).toBeCloseTo((3 / 8) * 2 ** -2.5, 12);
  expect(third(u.pow(-1 / 3))).toBeCloseTo((-28 / 27) * 2 ** (-10 / 3), 12);
  expect(third(u.neg().abs().exp())).toBeCloseTo(Math.exp(2), 12);
});

describe('against Navas-Montilla (2015)', () => {
  test.each([
    [3, 'linear', 1557],
    [5, 'linear', 246.6],
    [5, 'js', 500.4],
    [5, 'z', 171.3],
    [5, 'pw', 253.3],
    [7, 'linear', 32.56],
    [9, 'linear', 4.318],
  ])('order %d with %s weights has the error of Table F.1', async (order, weights, published) => {
    const { x, u } = (await simulate(caseFile('ader-growth'), { scheme: { name, order, weights } }))
      .final;
    const error = 2 * meanError(u, (i) => Math.exp(10) * cellMean(hump, x[i], 1 / 16));
    expect(relativeError(error, published)).toBeLessThan(0.03);
  });

  test.each([1, 3, 5])(
    "order %d finds the plateau and the shock of Burgers' step",
    async (order) => {
      const { x, u } = (await simulate(caseFile('ader-step'), { scheme: { name, order } })).final;
      expect(
        largest(u.filter((_, i) => x[i] > 0 && x[i] < 5.5).map((value) => value - 1.5)),
      ).toBeLessThan(1e-6);
      expect(Math.abs(x.find((_, i) => u[i] < 1.25) - 6.25)).toBeLessThan(2 * 0.02);
    },
  );

  test('the plateau falls as the step rises', async () => {
    const study = await open(caseFile('ader-step'), {
      observations: { u: { quantity: 'u', at: 3, value: 0.5, sigma: 1 } },
      controls: { bed: { as: 'field' } },
    });
    const { cost, gradient } = await study.gradient();
    // The misfit is 1, so the slope of its square is twice the cost times that of the plateau.
    expect(gradient.bed.slice(100).reduce((a, b) => a + b) / (2 * cost)).toBeCloseTo(-1, 6);
  });

  test('a slower flow opens into a fan behind the step', async () => {
    const { x, u } = (await simulate(caseFile('ader-step'), { 'initial.u': 'x < 0 ? 1 : 2' }))
      .final;
    expect(meanError(u, (i) => (x[i] < 0 ? 1 : Math.max(0.5, x[i] / 5)))).toBeLessThan(2e-3);
  });

  /** u + bed is constant along a characteristic, which is traced back by RK4. */
  function smoothBurgers(x) {
    const bed = (at) => 0.1 * hump(at);
    const footOf = (level) => {
      let at = x;
      for (let i = 0, dt = -0.1 / 40; i < 40; i++) {
        const k = [level - bed(at)];
        for (const share of [0.5, 0.5, 1]) k.push(level - bed(at + share * dt * k.at(-1)));
        at += (dt * (k[0] + 2 * k[1] + 2 * k[2] + k[3])) / 6;
      }
      return at;
    };
    let level = 1;
    for (let i = 0; i < 10; i++) level = 1 + bed(footOf(level));
    return level - bed(x);
  }

  test.each([
    [1, 'pw', 3.17e-3, 0.9],
    [3, 'linear', 4.95e-5, 2.9],
    [5, 'pw', 1.23e-6, 4.9],
  ])(
    "order %d with %s weights converges on Burgers' equation",
    async (order, weights, published, rate) => {
      const errors = [];
      for (const cells of [40, 80]) {
        const { final } = await simulate({
          model: 'burgers',
          scheme: { name, order, weights },
          mesh: { x: [0, 2], cells },
          bed: '0.1 * sin(pi * x)^4',
          initial: { u: 1 },
          boundaries: periodic,
          time: { end: 0.1, cfl: 0.4 },
        });
        errors.push(2 * meanError(final.u, (i) => cellMean(smoothBurgers, final.x[i], 2 / cells)));
      }
      expect(errors[1]).toBeLessThan(published);
      if (order === 1) expect(relativeError(errors[1], published)).toBeLessThan(0.25);
      expect(Math.abs(orderOf(errors) - rate)).toBeLessThan(0.15);
    },
  );

  test.each([{ order: 1 }, { order: 3, keeps: 'all' }, { order: 5, keeps: 'all' }])(
    '%j makes discharge and energy uniform over a hump',
    async (options) => {
      const set = { scheme: { name, ...options }, 'mesh.cells': 100, 'time.end': 600 };
      const { final } = await simulate(caseFile('bump-subcritical'), set);
      expect(unsteadiness(final)).toBeLessThan(1e-10);
      expect(dischargeOf(final)[40]).toBeCloseTo(4.42, 10);
      expect(energyOf(4.42, final.depth[40]) + final.bed[40]).toBeCloseTo(2.248935, 6);
    },
  );

  test('flows that turn critical have their depths and their jump', async () => {
    const set = { scheme: name, 'mesh.cells': 100, 'time.end': 300 };
    const smooth = (await simulate(caseFile('bump-transcritical'), set)).final;
    expect(relativeError(smooth.depth[0], 1.014447)).toBeLessThan(0.002);
    expect(relativeError(smooth.depth[99], 0.405781)).toBeLessThan(0.002);
    const { x, depth } = (await simulate(caseFile('bump-jump'), set)).final;
    expect(Math.abs(x.find((at, i) => at > 10 && depth[i] > 0.17) - 11.666)).toBeLessThan(0.25);
  });

  test('shallow water is of third order, within the errors of Table F.9', async () => {
    const on = (scheme, cells) =>
      simulate(caseFile('ader-smooth'), { scheme, 'mesh.cells': cells });
    const fine = (await on({ name: 'global-flux-fv', weights: 'linear', stepper: 'ssp-rk3' }, 600))
      .final.depth;
    const errors = [];
    for (const cells of [30, 50, 100, 200]) {
      const { final, summary } = await on({ name, weights: 'linear' }, cells);
      errors.push(3 * meanError(final.depth, coarsened(fine, cells)));
      expect(Math.abs(summary.ledger.water.imbalance)).toBeLessThan(1e-13);
    }
    expect(errors[0]).toBeLessThan(3.25e-4);
    expect(errors[1]).toBeLessThan(8.63e-5);
    expect(orderOf(errors.slice(2))).toBeGreaterThan(2.9);
  });

  test('a dam break up a step keeps discharge and energy across it', async () => {
    const { final } = await simulate({
      scheme: name,
      mesh: { x: [-1, 1], cells: 400 },
      bed: 'x < 0 ? 0 : 1.5',
      initial: { depth: 'x < 0 ? 4 : 0.69196567' },
      time: { end: 0.1 },
    });
    // A fan, the step and a bore, joined by their exact conditions.
    const below = (h) => 2 * h * (Math.sqrt(4 * G) - Math.sqrt(G * h));
    const above = (h, ahead = 0.69196567) =>
      h * (h - ahead) * Math.sqrt((G * (h + ahead)) / (2 * h * ahead));
    const onStep = (h) => bisect((top) => above(top) - below(h), 0.7, 4);
    const exact = bisect(
      (h) => energyOf(below(h), h) - 1.5 - energyOf(below(h), onStep(h)),
      3,
      3.9,
    );
    expect(relativeError(final.depth[190], exact)).toBeLessThan(1e-3);
    expect(relativeError(final.depth[210], onStep(exact))).toBeLessThan(1e-3);
  });
});

test('a dam break has no standing jump at the gate, however shallow it is ahead', async () => {
  const { depth } = (
    await simulate({
      scheme: name,
      mesh: { x: [-10, 10], cells: 200 },
      initial: { depth: 'x < 0 ? 1 : 0.001' },
      time: { end: 1.5 },
    })
  ).final;
  for (const cell of [99, 100]) expect(relativeError(depth[cell], 4 / 9)).toBeLessThan(0.025);
});

test.each([3, 5])(
  'order %d survives an inflow that changes and a speed that varies',
  async (order) => {
    // With a = 1 + x / 2, the product a u is carried along, and takes 2 log(a) to arrive.
    const exact = (x) => (2 + Math.sin(2 * (4 - 2 * Math.log(1 + x / 2)))) / (1 + x / 2);
    const errors = [];
    for (const cells of [160, 320]) {
      const { final } = await simulate({
        model: 'advection-reaction',
        scheme: { name, order, weights: 'linear' },
        mesh: { x: [0, 4], cells },
        speed: '1 + x / 2',
        initial: { u: '(2 - sin(4 * log(1 + x / 2))) / (1 + x / 2)' },
        boundaries: { left: { u: '2 + sin(2 * t)' } },
        time: { end: 4 },
      });
      errors.push(meanError(final.u, (i) => cellMean(exact, final.x[i], 4 / cells)));
    }
    expect(orderOf(errors)).toBeGreaterThan(order - 0.3);
  },
);

test.each(['rest', 'all'])('keeps: %s keeps a lake at rest', async (keeps) => {
  const { final } = await simulate({
    scheme: { name, keeps },
    mesh: { x: [0, 1], cells: 20 },
    bed: 'x < 0.5 ? 1000.9 - x : 1000 + 0.3 * sin(20 * x)',
    initial: { level: 1001 },
    boundaries: { left: 'open', right: { level: 1001 } },
    time: { end: 1 },
  });
  expect(largest(final.u)).toBeLessThan(1e-11);
});

test('a flow settles to a uniform head where the bed slopes at both ends', async () => {
  const { final } = await simulate(wavyChannel({ name, keeps: 'all' }, 40));
  expect(unsteadiness(final)).toBeLessThan(1e-12);
});

test.each(OUTLETS)(
  'uniform flow under friction leaves by %j, and rain is accounted for',
  async (right) => {
    const channel = roughChannel(name, right);
    expect(largest((await simulate(channel)).final.depth.map((h) => h - 1))).toBeLessThan(1e-10);
    const { water } = (await simulate({ ...channel, rain: 1e-5 })).summary.ledger;
    expect(water.gains.rain).toBeCloseTo(1e-5 * 500 * 600, 10);
    expect(Math.abs(water.imbalance)).toBeLessThan(1e-9);
  },
);

test.each(['rest', 'all'])('the gradient is exact with keeps: %s', async (keeps) => {
  const controls = { 'friction.n': { as: 'field' }, bed: { as: 'field' } };
  await expectExactGradient({ ...shoal({ name, keeps }, line), controls }, 1e-5);
});

test('a speed and a rate of growth are recovered from the exact solution', async () => {
  const [x, time] = [evenly(0.1, 1.9, 10), evenly(0.05, 0.5, 10)];
  const value = x.map((at, i) => Math.exp(2 * time[i]) * hump(at - time[i]));
  const { summary } = await fit(caseFile('ader-growth'), {
    'mesh.cells': 100,
    speed: 0.8,
    reaction: 1,
    time: { end: 0.5, step: 0.0025 },
    observations: { u: { quantity: 'u', data: { x, time, value }, sigma: 0.001 } },
    controls: { speed: {}, reaction: {} },
  });
  expect(relativeError(summary.controls.speed.value, 1)).toBeLessThan(1e-3);
  expect(relativeError(summary.controls.reaction.value, 2)).toBeLessThan(1e-3);
});

test("n is recovered from MacDonald's exact profile", async () => {
  expect(await macDonaldError(name, 100)).toBeLessThan(1e-4);
});

test.each([
  ['a dry bed', island(name, line), /starts dry at x = .*muscl and hllc/],
  ['2D', shoal(name, { ...plane, cells: [7, 6] }), /ader is for 1D; weno5 runs in 2D/],
])('%s is refused', async (_, description, message) => {
  await expect(simulate(description).then(() => 'ran')).rejects.toThrow(message);
});

compareBackends(CASES, /Burgers/);
