import { describe, expect, test } from 'vitest';
import { balanceLaw, run } from '../../src/index.js';
import { deferredCorrection, rungeKutta } from '../../src/schemes/grid/runge-kutta.js';
import { scalar } from '../../src/tensor/tensor.js';
import { island, line, plane, shoal } from '../backends-cases.js';
import { compareBackends } from '../backends-suite.js';
import { bisect, orderOf, riemannDepth } from '../exact.js';
import { expectExactGradient } from '../gradient-helpers.js';
import { caseFile, largest, relativeError } from '../helpers.js';
import { evenly } from '../twin.js';
import { CASES } from './global-flux.cases.js';
import { heldWater } from './held-water.js';
import { QUICK, dischargeOf, fit, meanError, simulate, spread } from './helpers.js';

const SCHEMES = ['global-flux', 'global-flux-fv'];
const RIPPLE = '0.05 * sin(x - 12.5) * exp(1 - (x - 12.5)^2)';
const ripple = (x) => 0.05 * Math.sin(x - 12.5) * Math.exp(1 - (x - 12.5) ** 2);

/** Centres at both ends of the span and `intervals` between them, with more cells before it. */
function nodes([from, to], intervals, before) {
  const dx = (to - from) / intervals;
  const cells = intervals + 1 + before;
  const mesh = { x: [from - (before + 0.5) * dx, to + dx / 2], cells };
  return { mesh, dx, places: evenly(from - before * dx, to, cells) };
}

/** Supercritical flow under the friction k h q|q|, with g = 1, q = 1.5 and k = 0.3. */
const surface = (x) =>
  2.5 - (0.5 * (2 * x * Math.exp(Math.cos(4 * Math.PI * x)) - 1 / Math.E)) / (Math.E - 1 / Math.E);
const rapidDepth = (x) => (1 + (2 * (surface(0) - surface(x))) / 1.5 ** 2 - 0.6 * x) ** -0.5;
const rapids = (mesh, places, k) => ({
  gravity: 1,
  mesh,
  bed: places.map((x) => surface(x) - rapidDepth(x)),
  friction: { law: 'custom', constants: { k }, formula: ({ depth }, { k }) => depth.pow(3).mul(k) },
  initial: { depth: places.map(rapidDepth), discharge: 1.5 },
  time: { end: 12 },
});

describe('against Kazolea, Parés and Ricchiuto (2025)', () => {
  test.each([
    [4, [7.865e-6, 5.0e-7, 3.152e-8]],
    [6, [3.884e-8, 6.459e-10, 1.035e-11]],
  ])('steady Burgers flow has their errors at order %i', async (quadrature, published) => {
    for (const [k, intervals] of [40, 80, 160].entries()) {
      const { mesh, dx } = nodes([-1, 1], intervals, quadrature - 2);
      const set = { mesh, 'scheme.quadrature': quadrature, 'boundaries.left.held': quadrature - 1 };
      const { x, u } = (await simulate(caseFile('global-flux-burgers'), set)).final;
      const error = meanError(u, (i) => Math.exp(x[i])) * mesh.cells * dx;
      expect(relativeError(error, published[k])).toBeLessThan(0.03);
    }
  });

  test.each([
    ['moulton', 8, 7],
    ['bashforth', 4, 3.7],
  ])('and the %s rule of order %i has its order', async (rule, quadrature, least) => {
    const errors = [];
    for (const intervals of [20, 40]) {
      const { mesh } = nodes([-1, 1], intervals, quadrature - 1);
      const scheme = { name: 'global-flux', order: 3, rule, quadrature };
      const set = { mesh, scheme, 'boundaries.left.held': quadrature };
      const { x, u } = (await simulate(caseFile('global-flux-burgers'), set)).final;
      errors.push(Math.abs(u.at(-1) - Math.exp(x.at(-1))));
    }
    expect(orderOf(errors)).toBeGreaterThan(least);
  });

  test.each([
    [3, 6, 2.8],
    [5, 6, 4.8],
    [7, 8, 6.5],
  ])('a travelling wave has the order %i of its WENO', async (order, quadrature, least) => {
    const travelling = balanceLaw({
      unknowns: { u: { description: 'The unknown', unit: '' } },
      coefficients: {},
      flux: ({ u }) => ({ u: u.square().mul(0.5) }),
      source: ({ u, x, time }) => {
        const ahead = x.sub(time).sub(5);
        return { u: u.sub(1).mul(ahead.mul(-2).mul(ahead.square().neg().exp())) };
      },
    });
    const errors = [];
    for (const cells of [120, 240]) {
      const wave = {
        model: 'travelling',
        scheme: { name: 'global-flux', order, quadrature, stepper: 'rk4', epsilon: 1e-2 },
        mesh: { x: [0, 15], cells },
        initial: { u: 'exp(-(x - 5)^2)' },
        time: { end: 2, step: 1 / cells },
      };
      const { x, u } = (await run(wave, { ...QUICK, models: { travelling } })).final;
      errors.push(meanError(u, (i) => Math.exp(-((x[i] - 7) ** 2))));
    }
    expect(orderOf(errors)).toBeGreaterThan(least);
  });

  test.each([
    [4, 3.9, 1e-6],
    [6, 5.8, 3e-8],
  ])('rapids with friction converge at order %i', async (quadrature, least, bound) => {
    const errors = [];
    for (const intervals of [80, 160]) {
      const { mesh, places, dx } = nodes([0, 1], intervals, quadrature - 2);
      const flow = {
        ...rapids(mesh, places, 0.3),
        model: 'heldWater',
        scheme: { name: 'global-flux', order: 3, quadrature },
        boundaries: { left: { held: quadrature - 1 }, right: 'open' },
      };
      const { depth } = (await run(flow, { ...QUICK, models: { heldWater } })).final;
      errors.push(meanError(depth, (i) => rapidDepth(places[i])) * mesh.cells * dx);
    }
    expect(orderOf(errors)).toBeGreaterThan(least);
    expect(errors[1]).toBeLessThan(bound);
  });

  test('their friction is recovered from the exact depths', async () => {
    const gauges = evenly(0.1, 0.9, 9);
    const { summary } = await fit({
      ...rapids({ x: [0, 1], cells: 80 }, evenly(1 / 160, 159 / 160, 80), 0.2),
      scheme: { name: 'global-flux', order: 3 },
      initial: { depth: 0.8, discharge: 1.5 },
      boundaries: { left: { discharge: 1.5, depth: 1 }, right: 'open' },
      time: { end: 8 },
      observations: {
        depth: {
          quantity: 'depth',
          time: 8,
          data: { x: gauges, value: gauges.map(rapidDepth) },
          sigma: 0.001,
        },
      },
      controls: { 'friction.constants.k': { bounds: [0.1, 0.4] } },
    });
    expect(relativeError(summary.controls['friction.constants.k'].value, 0.3)).toBeLessThan(1e-3);
  });

  test('a steady flow under Manning friction stays as it is', async () => {
    const set = { scheme: 'global-flux', 'mesh.cells': 50, time: { end: 600, step: 0.025 } };
    const [first, later] = [
      (await simulate(caseFile('global-flux-friction'), set)).final,
      (await simulate(caseFile('global-flux-friction'), { ...set, 'time.end': 602 })).final,
    ];
    expect(largest(later.depth.map((depth, i) => depth - first.depth[i]))).toBeLessThan(1e-11);
    expect(spread(dischargeOf(later))).toBeLessThan(1e-11);
  });
});

/** The depth along a steady flow from one known depth, by Runge-Kutta steps on its energy. */
function steadyProfile({ q, n, from, isRapid }, to) {
  const g = 9.812;
  const critical = Math.cbrt((q * q) / g);
  const depthOf = (x, head) =>
    bisect((h) => h + (q / h) ** 2 / (2 * g) + ripple(x) - head, critical, isRapid ? 0.1 : 20);
  const fall = (x, head) => -((n * q) ** 2) / depthOf(x, head) ** (10 / 3);
  const dx = (to - from) / 200;
  let head = 2 + (q / 2) ** 2 / (2 * g);
  for (let i = 0; n && i < 200; i++) {
    const x = from + i * dx;
    const a = fall(x, head);
    const b = fall(x + dx / 2, head + (a * dx) / 2);
    const c = fall(x + dx / 2, head + (b * dx) / 2);
    head += (dx * (a + 2 * b + 2 * c + fall(x + dx, head + c * dx))) / 6;
  }
  return depthOf(to, head);
}

describe('against Ciallella, Torlo and Ricchiuto (2022)', () => {
  const quick = { name: 'global-flux-fv', stepper: 'ssp-rk3' };
  const rapid = {
    initial: { level: 2, discharge: 24 },
    boundaries: { left: { discharge: 24, depth: 2 }, right: 'open' },
    time: { end: 20 },
  };

  test.each([
    ['subcritical', 0, { time: { end: 900 } }],
    ['subcritical', 0.05, {}],
    ['supercritical', 0, rapid],
    ['supercritical', 0.05, rapid],
  ])('%s flow with n = %f carries one discharge', async (kind, n, set) => {
    const flow = { ...set, scheme: quick, 'friction.n': n, 'mesh.cells': 50 };
    const { final } = await simulate(caseFile('global-flux-friction'), flow);
    expect(spread(dischargeOf(final))).toBeLessThan(1e-8);
  });

  test.each([
    [3, 2.8],
    [5, 4.8],
  ])('means of cells converge at order %i', async (order, least) => {
    const flow = { q: 24, n: 0, from: 0, isRapid: true };
    const errors = [];
    for (const cells of [200, 400]) {
      const set = {
        ...rapid,
        scheme: { ...quick, order },
        'time.end': 8,
        'friction.n': 0,
        'mesh.cells': cells,
      };
      const { x, depth } = (await simulate(caseFile('global-flux-friction'), set)).final;
      const reach = (Math.sqrt(0.15) * 25) / cells;
      const mean = (at) =>
        (8 * steadyProfile(flow, at) +
          5 * (steadyProfile(flow, at - reach) + steadyProfile(flow, at + reach))) /
        18;
      errors.push(meanError(depth, (i) => mean(x[i])));
    }
    expect(orderOf(errors)).toBeGreaterThan(least);
  });

  test.each([3, 5])('deferred correction has the order %i', (order) => {
    const errors = [8, 16].map((steps) => {
      let state = { y: scalar(1) };
      for (let i = 0; i < steps; i++) {
        const rates = ({ y }, share) => ({ y: y.square().mul((-2 * (i + share)) / steps) });
        state = rungeKutta(deferredCorrection(order), rates, state, scalar(1 / steps));
      }
      return Math.abs(state.y.definition.values[0] - 1 / 2);
    });
    expect(orderOf(errors)).toBeGreaterThan(order - 0.3);
  });

  test('a standing jump passes the same discharge through every face', async () => {
    const set = {
      scheme: quick,
      gravity: 9.812,
      'mesh.cells': 50,
      bed: 'abs(x - 10) < 5 ? 0.2 * exp(1 - 1 / max(1e-9, 1 - ((x - 10) / 5)^2)) : 0',
      time: { end: 1500, step: 0.1 },
    };
    const [first, later] = [
      await simulate(caseFile('bump-jump'), set),
      await simulate(caseFile('bump-jump'), { ...set, 'time.end': 1510 }),
    ];
    // The flux through a face is the inflow less what the cells before it store.
    const [before, after] = [first, later].map(
      ({ summary }) => summary.ledger.water.gains['boundaries.left'],
    );
    const inflow = (after - before) / 10;
    let flux = inflow;
    const fluxes = later.final.depth.map(
      (depth, i) => (flux -= ((depth - first.final.depth[i]) * 0.5) / 10),
    );
    expect(largest(fluxes.map((each) => each - 0.18))).toBeLessThan(1e-8);
    expect(
      Math.max(...later.final.u.map((u, i) => u / Math.sqrt(9.812 * later.final.depth[i]))),
    ).toBeGreaterThan(1.5);
  });

  test('n is recovered from an independent integration of the profile', async () => {
    const gauges = [2, 7, 11.8, 13.2, 19];
    const value = gauges.map((x) => steadyProfile({ q: 4.42, n: 0.05, from: 25 }, x));
    const { summary } = await fit(caseFile('global-flux-friction'), {
      'friction.n': 0.03,
      'mesh.cells': 50,
      time: 'steady',
      observations: { depth: { quantity: 'depth', data: { x: gauges, value }, sigma: 0.001 } },
      controls: { 'friction.n': {} },
    });
    expect(relativeError(summary.controls['friction.n'].value, 0.05)).toBeLessThan(1e-3);
  });
});

describe.each(SCHEMES)('%s', (scheme) => {
  test.each([25, 400])('keeps a lake over a step at rest on %i cells', async (cells) => {
    const { final } = await simulate({
      scheme,
      gravity: 1,
      mesh: { x: [0, 25], cells },
      bed: `${RIPPLE} - (x > 14 ? 0.1 : 0)`,
      initial: { level: 2 },
      boundaries: { right: { level: 2 } },
      time: { end: 2 },
    });
    expect(largest(final.level.map((level) => level - 2))).toBeLessThan(1e-12);
    expect(largest(dischargeOf(final))).toBeLessThan(1e-13);
  });

  test('follows a dam break through its sonic point, and keeps its water', async () => {
    const { final, summary } = await simulate({
      scheme,
      mesh: { x: [-10, 10], cells: 200 },
      initial: { depth: 'x < 0 ? 1 : 0.05' },
      time: { end: 2 },
    });
    const exact = riemannDepth([1, 0], [0.05, 0], 9.81);
    expect(meanError(final.depth, (i) => exact(final.x[i] / 2))).toBeLessThan(0.004);
    expect(Math.abs(final.depth[100] - exact(0.025))).toBeLessThan(0.01);
    expect(Math.abs(summary.ledger.water.imbalance)).toBeLessThan(1e-12);
  });

  test('has an exact gradient', async () => {
    await expectExactGradient({
      scheme: { name: scheme, stepper: 'ssp-rk3' },
      mesh: { x: [0, 10], cells: 16 },
      bed: '0.15 * exp(-(x - 6.3)^2) + 0.05 * sin(1.3 * x)',
      friction: { law: 'manning', n: 0.05 },
      initial: { level: '0.5 + 0.05 * sin(0.9 * x)', discharge: 0.3 },
      boundaries: { left: { discharge: 0.3 }, right: { level: 0.5 } },
      time: { end: 1.5 },
      observations: { level: { quantity: 'level', at: 4.2, time: 1.4, value: 0.4, sigma: 0.01 } },
      controls: { 'friction.n': { as: 'field' }, bed: { as: 'field' } },
    });
  });

  test.each([
    ['a dry bed', island(scheme, line), /starts dry at x = .*muscl and hllc handle dry beds/],
    ['2D', shoal(scheme, { ...plane, cells: [8, 8] }), /is for 1D; weno5 runs in 2D/],
  ])('refuses %s', async (_, description, message) => {
    await expect(simulate(description).then(() => 'ran')).rejects.toThrow(message);
  });
});

compareBackends(CASES, /global-flux$/);
