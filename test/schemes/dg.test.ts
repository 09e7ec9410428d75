import { describe, expect, test } from 'vitest';
import { run } from '../../src/index.js';
import { axesOf, gridProblem, gridSystem } from '../../src/models/balance-law/system.js';
import { galerkin } from '../../src/models/shallow-water/grid/dg/index.js';
import { WaterLaw } from '../../src/models/shallow-water/grid/law.js';
import {
  EXPONENTIAL_STAGES,
  exponentialRungeKutta,
} from '../../src/schemes/grid/exponential-runge-kutta.js';
import { scalar, tensor } from '../../src/tensor/tensor.js';
import { island, line, patchwork } from '../backends-cases.js';
import { compareBackends } from '../backends-suite.js';
import { macDonaldBed, orderOf } from '../exact.js';
import { expectExactGradient } from '../gradient-helpers.js';
import { caseFile, largest, mean, relativeError } from '../helpers.js';
import { evenly } from '../twin.js';
import { CASES } from './dg.cases.js';
import { QUICK, dischargeOf, macDonaldError, meanError, open, simulate } from './helpers.js';

const scheme = 'dg';
const G = 9.80665;
const normalDischarge = (depth) => (depth ** (5 / 3) * Math.sqrt(0.2)) / 0.09;

/** The L2 error of the depth for h = q = 2 + sin(k (x - t)), which needs a forcing that no case has. */
async function manufacturedError(cells, degree, end) {
  const [k, dx] = [0.04 * Math.PI, 100 / cells];
  const build = (_, context) => {
    const law = new WaterLaw(1, scalar(G), { law: 'manning', n: scalar(1) });
    const friction = law.source;
    law.source = (at) => {
      const phase = at.x.sub(at.time).mul(k);
      const exact = phase.sin().add(2);
      const forcing = exact.pow(-1 / 3).add(at.depth.mul(phase.cos()).mul(k));
      return { ...friction(at), qx: friction(at).qx.add(forcing.mul(G)) };
    };
    const means = tensor(
      context.mesh.x.map((x) => 2 + (Math.sin(k * x) * Math.sin((k * dx) / 2)) / ((k * dx) / 2)),
    );
    const initial = { depth: means, qx: means };
    const coefficients = { bed: scalar(0), ...law.frictionFields };
    const setup = { law, axes: axesOf(context, scheme), ends: {}, coefficients };
    const problem = gridProblem({ ...setup, holding: 'averages' }, initial, context);
    const method = galerkin(problem, { degree, limiter: 'minmod' });
    const modes = Object.entries({ mean: 'depth', tilt: 'depth mode 1 0', bend: 'depth mode 2 0' })
      .slice(0, degree + 1)
      .map(([column, name]) => [column, { unit: 'm', of: (fields) => fields[name] }]);
    return {
      ...gridSystem(problem, method, initial, context),
      fixed: {},
      quantities: Object.fromEntries(modes),
      columns: modes.map(([column]) => column),
      ledgers: {},
    };
  };
  const { shape } = (await import('../../src/models/burgers/index.js')).burgers;
  const { final } = await run(
    {
      model: 'forced',
      mesh: { x: [0, 100], cells },
      boundaries: { left: 'periodic', right: 'periodic' },
      time: { end },
    },
    { ...QUICK, models: { forced: { shape: { boundaries: shape.boundaries }, build } } },
  );
  const squares = [...final.x].flatMap((x, i) =>
    evenly(-0.99, 0.99, 100).map((s) => {
      const found =
        final.mean[i] + final.tilt[i] * s + (final.bend?.[i] ?? 0) * (1.5 * s * s - 0.5);
      return (found - 2 - Math.sin(k * (x + (s * dx) / 2 - end))) ** 2;
    }),
  );
  return Math.sqrt(100 * mean(squares));
}

describe('against Yang, Yang and Xing (2021)', () => {
  test.each([
    [2, 1.38e-5],
    [3, 8.15e-8],
  ])('the stepper of order %i has their error on a stiff system', (order, published) => {
    const evaluate = (state) => {
      const [u, v] = [state.u.literal, state.v.literal];
      const [root, sink] = [Math.sqrt(v), 100 * v ** 7];
      return {
        state,
        rates: { u: scalar((u - sink) / (2 * root) - 0.5), v: scalar(u - root - sink) },
      };
    };
    let state = { u: scalar(1), v: scalar(1) };
    for (let step = 0; step < 640; step++)
      state = exponentialRungeKutta(EXPONENTIAL_STAGES[order], evaluate, state, scalar(0.1 / 640), {
        v: scalar(100),
      });
    const error =
      Math.abs(state.u.literal - 61 ** (-1 / 12)) + Math.abs(state.v.literal - 61 ** (-1 / 6));
    expect(relativeError(error, published)).toBeLessThan(0.01);
  });

  // With 37 cells, the shores fall inside cells.
  test.each([100, 200, 37])('a lake around an island stays at rest on %i cells', async (cells) => {
    const { final } = await simulate(caseFile('dg-island'), { 'mesh.cells': cells });
    const drift = final.depth.map((depth, i) => depth - Math.max(0.2 - final.bed[i], 0));
    expect(largest(drift)).toBeLessThan(1e-13);
    expect(largest(dischargeOf(final))).toBeLessThan(1e-13);
  });

  test('a forced wave has the design order and their error', async () => {
    const errors = [await manufacturedError(400, 2, 0.04), await manufacturedError(800, 2, 0.04)];
    const linear = [await manufacturedError(400, 1, 0.04), await manufacturedError(800, 1, 0.04)];
    const later = [await manufacturedError(100, 2, 5), await manufacturedError(200, 2, 5)];
    expect(Math.abs(Math.log2(errors[0] / 7.42e-7))).toBeLessThan(1);
    expect(Math.abs(orderOf(errors) - 3)).toBeLessThan(0.2);
    expect(Math.abs(orderOf(linear) - 2)).toBeLessThan(0.2);
    expect(orderOf(later)).toBeGreaterThan(2.8);
  });

  test('a film slows to its normal discharge without turning, and dq/dn is -q/n', async () => {
    const data = { x: Array(41).fill(80), time: evenly(0, 10, 41), value: Array(41).fill(0) };
    const set = { initial: { depth: 0.01, discharge: 0.04 }, 'time.end': 10 };
    const boundaries = { left: { discharge: normalDischarge(0.01) }, right: 'open' };
    const history = await simulate(caseFile('dg-sheet'), {
      ...set,
      boundaries,
      observations: { q: { quantity: 'discharge', data, sigma: 1 } },
    });
    const { simulated } = history.fit;
    expect(simulated).toHaveLength(41);
    expect(Math.min(...simulated)).toBeGreaterThan(0.999 * normalDischarge(0.01));
    const study = await open(caseFile('dg-sheet'), {
      ...set,
      boundaries,
      observations: { q: { quantity: 'discharge', at: 80, time: 10, value: 0, sigma: 1 } },
      controls: { 'friction.n': {} },
    });
    const { cost, gradient } = await study.gradient();
    const discharge = Math.sqrt(2 * cost);
    expect(relativeError(discharge, 2.30642e-3)).toBeLessThan(1e-5);
    expect(relativeError(gradient['friction.n'][0] / discharge, -discharge / 0.09)).toBeLessThan(
      1e-6,
    );
  });

  test('a front in such a film keeps its speed on a coarse mesh', async () => {
    const { final, summary } = await simulate(caseFile('dg-sheet'));
    const speed = (normalDischarge(0.02) - normalDischarge(0.01)) / 0.01;
    const front = final.x.find((_, i) => final.depth[i] < 0.015);
    expect(Math.abs(front - 50 - 60 * speed)).toBeLessThan(1);
    expect(Math.min(...final.u)).toBeGreaterThan(0.2);
    expect(Math.abs(summary.ledger.water.imbalance)).toBeLessThan(1e-13);
  });

  test.each([2, 1])('a flood wave in it spreads as theory says at degree %i', async (degree) => {
    const { final } = await simulate(caseFile('dg-sheet'), {
      scheme: { name: scheme, degree },
      initial: { depth: '0.02 + 1e-5 * exp(-((x - 15) / 3)^2)', discharge: normalDischarge(0.02) },
      'time.end': 100,
    });
    // A linear kinematic wave, with the diffusion that pressure and inertia add.
    const speed = normalDischarge(0.02) / 0.02;
    const diffusion = (normalDischarge(0.02) / 0.4) * (1 - (4 / 9) * (speed ** 2 / (G * 0.02)));
    const peak = 1e-5 / Math.sqrt(1 + (4 * diffusion * 100 + 1 / 6) / 9);
    const highest = Math.max(...final.depth);
    expect(relativeError(highest - 0.02, peak)).toBeLessThan(0.08);
    expect(Math.abs(final.x[final.depth.indexOf(highest)] - 15 - (500 / 3) * speed)).toBeLessThan(
      1,
    );
  });

  test.each([2, 1])("a dam break onto a dry bed follows Ritter's at degree %i", async (degree) => {
    const set = { scheme: { name: scheme, degree } };
    const { final, summary } = await simulate(caseFile('dg-dam-break'), set);
    const celerity = Math.sqrt(10 * G);
    const exact = (i) =>
      Math.min(Math.max(2 * celerity - (final.x[i] - 300) / 8, 0) ** 2 / (9 * G), 10);
    // The paper has only a figure. For scale, muscl is off by 0.016 m.
    expect(meanError(final.depth, exact)).toBeLessThan(0.02);
    expect(relativeError((final.depth[149] + final.depth[150]) / 2, 40 / 9)).toBeLessThan(0.005);
    expect(Math.abs(summary.ledger.water.imbalance)).toBeLessThan(1e-10);
  });
});

test('a lake with ragged shores stays at rest in 2D, with every kind of side', async () => {
  const { final } = await simulate({
    scheme,
    mesh: { x: [0, 1], y: [0, 1], cells: [14, 11] },
    bed: '0.9 + 0.3 * sin(9 * x + 4 * y) * cos(11 * y - 3 * x)',
    initial: { level: 1 },
    boundaries: { left: 'open', top: { level: 1 }, right: { discharge: 0 } },
    time: { end: 0.5 },
  });
  expect(final.depth.filter((depth) => depth < 1e-13).length).toBeGreaterThan(20);
  expect(largest([...dischargeOf(final), ...dischargeOf({ ...final, u: final.v })])).toBeLessThan(
    1e-13,
  );
});

test('a vortex that drifts across a plane is third order', async () => {
  const bump = (x, y) => `exp(1 - (${x})^2 - (${y})^2)`;
  const errors = [];
  for (const count of [20, 40]) {
    const on = (t, end) => ({
      scheme: { name: scheme, limiter: 'none' },
      mesh: { x: [-5, 5], y: [-5, 5], cells: [count, count] },
      gravity: 1,
      initial: {
        depth: `1 - 0.01 * ${bump(`x - ${t}`, `y - ${t / 2}`)}^2`,
        discharge: [`1 - 0.2 * y * ${bump('x', 'y')}`, `0.5 + 0.2 * x * ${bump('x', 'y')}`].map(
          (speed) => `(${speed}) * (1 - 0.01 * ${bump('x', 'y')}^2)`,
        ),
      },
      boundaries: { left: 'periodic', right: 'periodic', bottom: 'periodic', top: 'periodic' },
      time: { end },
    });
    const { depth } = (await simulate(on(0, 1))).final;
    // By then it has moved a whole number of cells.
    const rule = [-1, 0, 1].map((s) => [(s * Math.sqrt(0.15) * 10) / count, (s ? 5 : 8) / 18]);
    const along = (cell, shift) =>
      rule.reduce(
        (sum, [at, weight]) =>
          sum + weight * Math.exp(1 - 2 * (((cell + 0.5) * 10) / count - 5 + at - shift) ** 2),
        0,
      );
    errors.push(
      meanError(depth, (i) => 1 - 0.01 * along(i % count, 1) * along(Math.floor(i / count), 0.5)),
    );
  }
  expect(orderOf(errors)).toBeGreaterThan(2.8);
});

test("a shore moves as in Thacker's bowl", async () => {
  const errors = [];
  for (const cells of [50, 200]) {
    const { final } = await simulate({
      scheme,
      mesh: { x: [-2, 2], cells },
      gravity: G,
      bed: '0.5 * (x^2 - 1)',
      initial: { level: '-0.5 * x - 0.125' },
      time: { end: (4 * Math.PI) / Math.sqrt(G) },
    });
    errors.push(meanError(final.depth, (i) => Math.max(0.5 - 0.5 * (final.x[i] + 0.5) ** 2, 0)));
  }
  expect(errors[1]).toBeLessThan(errors[0] / 4);
  expect(errors[1]).toBeLessThan(1e-3);
});

test('a bore and a standing jump have their exact heights and places', async () => {
  const bore = { scheme, mesh: { x: [0, 100], cells: 100 }, initial: { depth: 'x < 50 ? 2 : 1' } };
  const { depth } = (await simulate({ ...bore, time: { end: 7 } })).final;
  expect(largest(depth.slice(42, 70).map((h) => h - 1.45384))).toBeLessThan(0.002);
  expect(Math.max(...depth.slice(42)) - 1.45384).toBeLessThan(0.05 * 0.45384);
  const set = { scheme, 'mesh.cells': 100, time: { end: 200 } };
  const { final } = await simulate(caseFile('bump-jump'), set);
  const jump = final.x.find((at, i) => at > 10 && final.depth[i] > 0.17);
  expect(Math.abs(jump - 11.67)).toBeLessThan(0.25);
  expect(relativeError(final.depth[10], 0.4137)).toBeLessThan(0.005);
});

test('an inlet and rain flood a dry slope, and all water is accounted for', async () => {
  const { final, summary } = await simulate({
    scheme,
    mesh: { x: [0, 100], cells: 25 },
    bed: '-0.01 * x',
    friction: { law: 'manning', n: 0.03 },
    rain: 1e-4,
    initial: { depth: 0 },
    boundaries: { left: { discharge: 0.05 }, right: 'open' },
    time: { end: 600 },
  });
  const { gains, imbalance } = summary.ledger.water;
  expect(gains['boundaries.left']).toBeCloseTo(0.05 * 600, 10);
  expect(Math.abs(imbalance)).toBeLessThan(1e-11);
  expect(meanError(dischargeOf(final), (i) => 0.05 + 1e-4 * final.x[i])).toBeLessThan(5e-5);
});

test('a spring on dry ground makes a stream of the normal depth', async () => {
  const { final } = await simulate({
    scheme,
    mesh: { x: [0, 100], cells: 25 },
    bed: '-0.02 * x',
    friction: { law: 'manning', n: 0.03 },
    initial: { depth: 0 },
    sources: { spring: { discharge: 0.05, over: 'x > 8 && x < 12' } },
    time: { end: 60 },
  });
  expect(relativeError(final.depth[7], ((0.05 * 0.03) / Math.sqrt(0.02)) ** 0.6)).toBeLessThan(
    0.02,
  );
  expect(largest(final.u)).toBeLessThan(1);
});

test('a film on rough ground neither races nor grows, even past the bound on the step', async () => {
  const { final, summary } = await simulate({
    scheme,
    mesh: { x: [0, 10], cells: 40 },
    bed: '0.1 * (x - 5)^2 + 0.1 * sin(7 * x)',
    initial: { depth: 'x < 2 ? 0.01 : 0' },
    time: { end: 10, cfl: 0.2 },
  });
  expect(Math.min(...final.depth)).toBeGreaterThanOrEqual(0);
  expect(largest(final.u)).toBeLessThan(Math.sqrt(2 * G * 2.6));
  expect(Math.abs(summary.ledger.water.imbalance)).toBeLessThan(1e-14);
});

test('the gradient is exact past an island', async () => {
  const controls = { 'friction.n': { as: 'field' }, bed: { as: 'field' } };
  await expectExactGradient({ ...island(scheme, line), controls }, 1e-5);
});

test("n is recovered from MacDonald's exact profile", async () => {
  const meanBed = (x) => (macDonaldBed(x - 20 / 12 ** 0.5) + macDonaldBed(x + 20 / 12 ** 0.5)) / 2;
  expect(await macDonaldError(scheme, 50, meanBed)).toBeLessThan(1e-3);
});

test.each([
  ['triangles', island(scheme, patchwork), /dg needs a regular grid.*muscl and hllc/],
  ['infiltration', { ...island(scheme, line), infiltration: { rate: 1e-5 } }, /dg cannot model/],
])('%s is refused', async (_, description, message) => {
  await expect(simulate(description).then(() => 'ran')).rejects.toThrow(message);
});

compareBackends(CASES, /dg/);
