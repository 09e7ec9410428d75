/* The tests of Navas-Montilla and Özgen-Xian (2020). */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { sensitivity } from '../../src/index.js';
import { compareBackends } from '../backends-suite.js';
import { orderOf } from '../exact.js';
import { expectExactGradient } from '../gradient-helpers.js';
import { caseFile, folderWith, largest, mean, relativeError, thalweg } from '../helpers.js';
import { evenly } from '../twin.js';
import { QUICK, fit, meanError, simulate } from './helpers.js';
import { CASES } from './linear-systems.cases.js';

const [PULSE, ROD] = ['acoustic-interface', 'heated-rod'].map(caseFile);
const worst = (final, name, exact) =>
  largest(final[name].map((value, i) => value - exact(final.x[i])));

describe('acoustics', () => {
  /** The largest pressure on each side of the interface, and where it is. */
  const peaks = ({ x, pressure }) =>
    [false, true].map((isBeyond) => {
      const side = pressure.map((value, i) => (x[i] > 0.6 === isBeyond ? value : 0));
      return { height: largest(side), at: x[side.map(Math.abs).indexOf(largest(side))] };
    });

  // Both have wave speeds of 1 and 1/2, and impedances in this ratio.
  test.each([
    [2, {}],
    [3, { bulkModulus: 'x < 0.6 ? 5 : 7.5', density: 'x < 0.6 ? 5 : 30' }],
  ])('an interface with an impedance ratio of %d reflects and transmits', async (ratio, set) => {
    const exact = [(0.1 * (ratio - 1)) / (ratio + 1), (0.2 * ratio) / (ratio + 1)];
    const errors = [];
    for (const cells of [400, 800, 1600]) {
      const found = peaks((await simulate(PULSE, { ...set, 'mesh.cells': cells })).final);
      errors.push(largest(found.map(({ height }, k) => height / exact[k] - 1)));
      expect(found.map(({ at }) => at)).toEqual([0.28, 0.76].map((at) => expect.closeTo(at, 1.7)));
    }
    expect(errors[2]).toBeLessThan(0.03);
    expect(orderOf(errors)).toBeGreaterThan(0.9);
  });

  test.each([
    ['wall', (x) => Math.cos(Math.PI * x)],
    [{ pressure: 0 }, (x) => Math.sin(Math.PI * x)],
    ['periodic', (x) => Math.sin(2 * Math.PI * x)],
  ])('a standing wave between ends of %j converges at first order', async (end, shape) => {
    const errors = [];
    const turns = end === 'periodic' ? 2 : 1;
    for (const cells of [50, 100, 200]) {
      const { final } = await simulate(PULSE, {
        'mesh.cells': cells,
        density: 1,
        'initial.pressure': `${end === 'wall' ? 'cos' : 'sin'}(${turns} * pi * x)`,
        boundaries: { left: end, right: end },
        'time.end': 0.9,
      });
      errors.push(worst(final, 'pressure', (x) => shape(x) * Math.cos(turns * Math.PI * 0.9)));
    }
    expect(orderOf(errors)).toBeGreaterThan(0.9);
  });

  test('water reflects a pulse from air, upside down', async () => {
    const { final } = await simulate(PULSE, {
      bulkModulus: 'x < 0.6 ? 2.2e9 : 1.4e5',
      density: 'x < 0.6 ? 1000 : 1.2',
      'initial.pressure': 'exp(-((x - 0.3) / 0.06)^2)',
      time: { end: 0.6 / Math.sqrt(2.2e6), cfl: 1 },
    });
    const [water, air] = [Math.sqrt(2.2e12), Math.sqrt(1.68e5)];
    const echo = (x) => (Math.exp(-(((x - 0.3) / 0.06) ** 2)) * (air - water)) / (air + water) / 2;
    expect(worst(final, 'pressure', echo)).toBeLessThan(1e-3);
  });

  test('has no steady state', async () => {
    await expect(simulate(PULSE, { time: 'steady' })).rejects.toThrow(/does not settle/);
  });

  test("the bulk modulus is recovered from d'Alembert's solution", async () => {
    const time = evenly(0.05, 0.3, 11);
    const pulse = (x) => Math.exp(-(((x - 0.4) / 0.1) ** 2));
    const value = time.map((t) => (pulse(0.7 - 1.5 * t) + pulse(0.7 + 1.5 * t)) / 2);
    const { summary } = await fit(PULSE, {
      bulkModulus: 3.5,
      density: 2,
      'initial.pressure': 'exp(-((x - 0.4) / 0.1)^2)',
      'time.end': 0.3,
      observations: {
        microphone: { quantity: 'pressure', at: 0.7, data: { time, value }, sigma: 0.01 },
      },
      controls: { bulkModulus: {} },
    });
    expect(relativeError(summary.controls.bulkModulus.value, 4.5)).toBeLessThan(0.005);
  });
});

describe('heat', () => {
  const unheated = (conductivity, right, cells) => ({
    'mesh.cells': cells,
    conductivity,
    capacity: 1,
    heating: 0,
    relaxationTime: 2,
    'boundaries.right.temperature': right,
    time: { end: 5000 },
  });

  test('a straight profile and a heated rod are exact', async () => {
    const straight = (await simulate(ROD, unheated(0.5, 20, 20))).final;
    expect(worst(straight, 'temperature', (x) => 2 * x)).toBeLessThan(1e-12);
    expect(worst(straight, 'flux', () => -1)).toBeLessThan(1e-12);
    const heated = (await simulate(ROD)).final;
    expect(worst(heated, 'temperature', (x) => x / 3 - (x * x) / 12)).toBeLessThan(1e-12);
    expect(worst(heated, 'flux', (x) => x / 2 - 1)).toBeLessThan(1e-12);
  });

  test('with a smooth conductivity the flux is exact, and the temperature of second order', async () => {
    const exact = (x) => 2 * x - 1.8 * Math.cos(x);
    const errors = [];
    for (const cells of [20, 200]) {
      const { final } = await simulate(ROD, unheated('1 / (1.8 * sin(x) + 2)', exact(10), cells));
      expect(worst(final, 'flux', () => -1)).toBeLessThan(1e-12);
      errors.push(worst(final, 'temperature', exact));
    }
    expect(errors[0] / errors[1]).toBeGreaterThan(80);
    expect(errors[0] / errors[1]).toBeLessThan(110);
  });

  test('two layers are exact', async () => {
    const { final } = await simulate(ROD, unheated('x < 5 ? 1 : 4', 2.5, 20));
    expect(worst(final, 'temperature', (x) => (x < 5 ? x - 3.75 : x / 4))).toBeLessThan(1e-12);
  });

  const insulatedWall = {
    model: 'heat',
    mesh: { x: [0, 0.2], cells: 20 },
    conductivity: 'x < 0.1 ? 1.5 : 0.04',
    capacity: 'x < 0.1 ? 2e6 : 5e4',
  };

  test('concrete and foam pass the flux of their two resistances', async () => {
    const boundaries = { left: { temperature: 293 }, right: { temperature: 273 } };
    const { final, summary } = await simulate({ ...insulatedWall, boundaries, time: 'steady' });
    const exact = 20 / (0.1 / 1.5 + 0.1 / 0.04);
    expect(worst(final, 'flux', () => exact)).toBeLessThan(1e-7);
    expect(summary.ledger.heat.gains['boundaries.left']).toBeCloseTo(exact, 7);
  });

  test.each([undefined, 100, 1e3])(
    'they share their heat, with a relaxation time of %s',
    async (relaxationTime) => {
      const initial = { temperature: 'x < 0.1 ? 20 : 0' };
      const { final } = await simulate({
        ...insulatedWall,
        relaxationTime,
        initial,
        time: { end: 2e5 },
      });
      expect(worst(final, 'temperature', () => (20 * 2e6) / 2.05e6)).toBeLessThan(1e-9);
    },
  );

  test('the ledger closes', async () => {
    const { gains, final, imbalance } = (await simulate(CASES.heat)).summary.ledger.heat;
    expect(relativeError(gains['boundaries.left'], 4 * 1e6)).toBeLessThan(1e-12);
    expect(relativeError(gains.heating, 0.3 * 10 * 1e6)).toBeLessThan(1e-12);
    expect(Math.abs(imbalance / final)).toBeLessThan(1e-13);
  });

  test('with a fixed step, a uniform field of conductivity is no kink in the cost', () =>
    expectExactGradient(
      { ...CASES.heat, conductivity: 2, capacity: 2e6, time: { end: 1e6, step: 4e4 } },
      1e-6,
    ));

  test('a steady state without a temperature is refused', async () => {
    const set = { 'boundaries.right': 'wall', time: 'steady' };
    await expect(simulate(ROD, set)).rejects.toThrow(/needs a temperature at one end/);
  });

  /** Abramowitz and Stegun, 7.1.6. */
  function erf(x) {
    let [term, sum] = [x, 0];
    for (let k = 1; k < 400; k++) [sum, term] = [sum + term, (term * 2 * x * x) / (2 * k + 1)];
    return (2 / Math.sqrt(Math.PI)) * Math.exp(-x * x) * sum;
  }
  const spreading = (x, t) => erf((x - 5) / (2 * Math.sqrt(0.05 * t)));
  const step = {
    conductivity: 0.05,
    capacity: 1,
    heating: 0,
    initial: { temperature: 'x < 5 ? -1 : 1' },
    boundaries: {},
    time: { end: 5, cfl: 0.5 },
  };

  test("a step spreads by Fourier's law, to second order", async () => {
    const errors = [];
    for (const cells of [50, 100, 200]) {
      const { final } = await simulate(ROD, { ...step, 'mesh.cells': cells });
      errors.push(meanError(final.temperature, (i) => spreading(final.x[i], 5)));
    }
    expect(orderOf(errors)).toBeGreaterThan(1.8);
  });

  test('an insulated rod gains just the heat that is released in it', async () => {
    const { final } = await simulate(ROD, {
      ...step,
      conductivity: '0.1 + 0.05 * x',
      heating: 'x',
      relaxationTime: 0.3,
    });
    expect(relativeError(mean(final.temperature), 5 * 5)).toBeLessThan(1e-13);
  });

  test('the conductivity is recovered from the spreading step', async () => {
    const x = evenly(4.025, 6.025, 9);
    const data = { x, value: x.map((at) => spreading(at, 5)) };
    const { summary } = await fit(ROD, {
      ...step,
      'mesh.cells': 200,
      conductivity: 0.1,
      observations: { profile: { quantity: 'temperature', time: 5, data, sigma: 0.01 } },
      controls: { conductivity: {} },
    });
    expect(relativeError(summary.controls.conductivity.value, 0.05)).toBeLessThan(0.005);
  });

  test.each([{ end: 5000 }, 'steady'])(
    'the adjoint finds dT/dk = (10 - x) / k² with time: %j',
    async (time) => {
      const set = {
        ...unheated(0.5, 20, 20),
        time,
        outputs: { probe: { quantity: 'temperature', at: 3 } },
        controls: { conductivity: {} },
      };
      const { summary } = await sensitivity(ROD, { ...QUICK, set, output: 'probe' });
      expect(relativeError(summary.controls.conductivity.gradient, 7 / 0.25)).toBeLessThan(1e-8);
    },
  );
});

describe.each(Object.entries(CASES))('%s', (name, description) => {
  test('has exact gradients', () => expectExactGradient(description, 1e-6));

  test.each([
    [{ mesh: { x: [0, 1], y: [0, 1], cells: [4, 4] } }, /needs a line/],
    [{ 'mesh.width': 2 }, /without a width/],
    [{ scheme: 'weno5' }, /aroe/],
    [{ 'boundaries.top': 'wall' }, /no boundary "top"/],
    [{ 'boundaries.left': {} }, /give either/],
  ])('refuses %j', async (set, message) => {
    const file = name === 'heat' ? ROD : PULSE;
    await expect(simulate(file, set)).rejects.toThrow(message);
  });

  test('calibrates from the command, with a report', () => {
    const control = Object.keys(description.controls)[0];
    const simple = {
      ...description,
      [control]: name === 'heat' ? 2 : 2e9,
      controls: { [control]: {} },
    };
    const folder = folderWith({ 'case.json': JSON.stringify(simple) });
    const flags = ['--out', 'out', '--backend', 'wasm', '--threads', '1'];
    const { status, stderr } = thalweg(['calibrate', 'case.json', ...flags], folder);
    expect(status, stderr).toBe(0);
    const [unknown] = Object.keys(description.observations);
    expect(readFileSync(join(folder, 'out/final.csv'), 'utf8')).toMatch(`x,${unknown},`);
    expect(readFileSync(join(folder, 'out/report.html'), 'utf8')).toContain(control);
  });
});

compareBackends(CASES, /heat/);
