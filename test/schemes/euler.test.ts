import { describe, expect, test } from 'vitest';
import { patchwork, plane } from '../backends-cases.js';
import { orderOf } from '../exact.js';
import { expectExactGradient } from '../gradient-helpers.js';
import { caseFile, largest, mean, relativeError } from '../helpers.js';
import { evenly } from '../twin.js';
import { bubbleAcceleration, gravityWave, linearPulse, riemannGas } from './euler-exact.js';
import { column } from './euler.cases.js';
import { fit, meanError, simulate, spread } from './helpers.js';

const SCHEMES = ['weno5', 'compact-weno5', 'hlls'];
const PULSE = caseFile('atmosphere-pulse');
const pulseOf = (size) => ({ 'initial.pressureAnomaly': `${size} * exp(-100 * (x - 2.5)^2)` });
const unitGas = {
  model: 'euler',
  gravity: 1,
  gasConstant: 1,
  background: { kind: 'isothermal', temperature: 1, pressure: 1 },
};
const air = { model: 'euler', mesh: { x: [0, 10_000], cells: 40 }, time: { end: 600 } };

/** The largest departure from the background, as shares of its pressure and its speed of sound. */
function unrest({ pressure, pressureAnomaly, density, u, v = [] }, wind = 0) {
  const sound = Math.sqrt((1.4 * pressure[0]) / density[0]);
  const speeds = [...u.map((speed) => speed - wind), ...v];
  return Math.max(largest(pressureAnomaly) / pressure[0], largest(speeds) / sound);
}

/** The place and height of the top of the parabola through the highest value in a stretch. */
function peakOf({ x, pressureAnomaly: values }, from, to) {
  const inside = values.map((value, i) => (x[i] > from && x[i] < to ? value : 0));
  const i = inside.indexOf(Math.max(...inside));
  const [a, b, c] = values.slice(i - 1, i + 2);
  const offset = (a - c) / (2 * (a - 2 * b + c));
  return [x[i] + offset * (x[1] - x[0]), b - ((a - c) * offset) / 4];
}

describe('an atmosphere at rest', () => {
  test.each([1, 3, 5, 7])('is kept by hlls of order %i', async (order) => {
    const scheme = { name: 'hlls', order, weights: 'teno' };
    const mesh = { x: [0, 1], cells: 160 };
    const { final } = await simulate({ ...unitGas, scheme, mesh, time: { end: 0.8 } });
    expect(unrest(final)).toBeLessThan(1e-12);
  });

  const wavy = (scheme, cells) => ({
    ...unitGas,
    scheme,
    mesh: { x: [0, 1], cells },
    height: '-sin(2 * pi * x) / (2 * pi)',
    boundaries: { left: 'periodic', right: 'periodic' },
    time: { end: 1, step: 1e-3 },
  });

  test.each(SCHEMES)('is kept by %s in a periodic potential', async (name) => {
    const { final } = await simulate(wavy({ name, stepper: 'rk4' }, 80));
    expect(unrest(final)).toBeLessThan(1e-13);
  });

  test.each(SCHEMES.slice(0, 2))('is lost at fifth order by %s unbalanced', async (name) => {
    const errors = [];
    for (const cells of [40, 80])
      errors.push(unrest((await simulate(wavy({ name, balanced: false }, cells))).final));
    expect(orderOf(errors)).toBeGreaterThan(4.8);
  });

  test.each(SCHEMES)('is kept by %s in 2D: neutral, and stratified in a wind', async (scheme) => {
    const box = { scheme, initial: {}, 'mesh.cells': [6, 51], time: { end: 50 } };
    expect(unrest((await simulate(caseFile('warm-bubble'), box)).final)).toBeLessThan(1e-12);
    const strip = { scheme, initial: {}, 'mesh.cells': [3, 50], time: { end: 600 } };
    const { final } = await simulate(caseFile('gravity-wave'), strip);
    expect(unrest(final, 20)).toBeLessThan(1e-12);
  });

  test.each(['weno5', 'hlls'])('is kept by %s between sides that let air by', async (scheme) => {
    const background = { kind: 'stratified', buoyancyFrequency: 0.01 };
    const boundaries = { left: { pressureAnomaly: 0 }, right: 'open' };
    const { final } = await simulate({ ...air, scheme, background, boundaries });
    expect(unrest(final)).toBeLessThan(1e-12);
  });
});

describe('a pulse of pressure', () => {
  test.each([
    [1e-8, 0.8, [1.5488, 7.47e-9], [3.4434, 3.29e-9]],
    [1e-2, 0.25, [2.1972, 5.44e-3], [2.7949, 4.58e-3]],
  ])('of %d has the peaks of Navas-Montilla and Echeverribar', async (size, end, ...peaks) => {
    for (const scheme of [{ name: 'hlls', order: 7, weights: 'teno' }, 'weno5', 'compact-weno5']) {
      const { final } = await simulate(PULSE, { ...pulseOf(size), scheme, 'time.end': end });
      for (const [place, height] of peaks) {
        const found = peakOf(final, place - 0.2, place + 0.2);
        expect(Math.abs(found[0] - place)).toBeLessThan(0.005);
        expect(relativeError(found[1], height)).toBeLessThan(0.01);
      }
    }
  });

  test('converges at fifth order under hlls, and mass and energy are accounted for', async () => {
    const densities = [];
    for (const cells of [320, 640, 1280]) {
      const { final, summary } = await simulate(PULSE, { 'mesh.cells': cells, 'time.cfl': 0.05 });
      densities.push(final.density);
      for (const { imbalance, initial } of Object.values(summary.ledger))
        expect(Math.abs(imbalance / initial)).toBeLessThan(1e-13);
    }
    const errors = [0, 1].map((k) =>
      meanError(densities[k], (i) => mean(densities[k + 1].slice(2 * i, 2 * i + 2))),
    );
    expect(orderOf(errors)).toBeGreaterThan(4.8);
  });

  test('converges to linear theory, and the compact scheme is the closer', async () => {
    const errorsOf = async (scheme) => {
      const errors = [];
      for (const cells of [320, 640]) {
        const set = { ...pulseOf(1e-7), scheme, 'mesh.cells': cells, 'time.cfl': 0.1 };
        const { x, pressureAnomaly } = (await simulate(PULSE, set)).final;
        errors.push(meanError(pressureAnomaly, (i) => 1e-7 * linearPulse(x[i] - 2, 0.8)));
      }
      expect(orderOf(errors)).toBeGreaterThan(4.5);
      return errors[1];
    };
    expect((await errorsOf('weno5')) / (await errorsOf('compact-weno5'))).toBeGreaterThan(5);
  });

  test.each(['weno5', 'hlls'])('gives gamma and gravity back under %s', async (scheme) => {
    const time = evenly(0.1, 0.8, 15);
    const gauge = (at) => ({
      quantity: 'pressureAnomaly',
      at,
      data: { time, value: time.map((t) => 1e-6 * linearPulse(at - 2, t)) },
      sigma: 1e-8,
    });
    const { controls } = (
      await fit(PULSE, {
        ...pulseOf(1e-6),
        scheme,
        mesh: { x: [1, 4], cells: 300 },
        gamma: 1.3,
        gravity: 0.7,
        observations: { below: gauge(2), above: gauge(3) },
        controls: { gamma: {}, gravity: {} },
      })
    ).summary;
    expect(relativeError(controls.gamma.value, 1.4)).toBeLessThan(1e-3);
    expect(relativeError(controls.gravity.value, 1)).toBeLessThan(1e-2);
  });
});

test.each(SCHEMES)("%s gives Sod's solution in free fall", async (scheme) => {
  const { final, summary } = await simulate(caseFile('shock-tube'), { scheme });
  const exact = riemannGas([1, 0, 1], [0.125, 0, 0.1]);
  // The walls have been felt only beyond this stretch.
  const [x, density] = [final.x, final.density].map((values) => values.slice(48, 170));
  const error = meanError(density, (i) => exact((x[i] - 0.5 + 0.02) / 0.2)[0]);
  expect(error).toBeLessThan(0.006);
  expect(Math.abs(summary.ledger.mass.imbalance)).toBeLessThan(1e-14);
});

describe('in 2D', () => {
  test('gravity waves follow linear theory', async () => {
    const { final } = await simulate(caseFile('gravity-wave'), { 'mesh.cells': [150, 11] });
    const [x, found] = [final.x, final.potentialTemperatureAnomaly].map((v) => v.slice(750, 900));
    const weights = found.map((value) => value * value);
    const centre = mean(weights.map((weight, i) => weight * x[i])) / mean(weights);
    expect(Math.abs(centre - 160_000)).toBeLessThan(1000);
    const error = meanError(found, (i) => gravityWave(x[i], 3000));
    expect(error / largest(found)).toBeLessThan(0.1);
  });

  test('a warm bubble starts to rise as in an incompressible fluid', async () => {
    const { final, summary } = await simulate(caseFile('warm-bubble'), { 'time.end': 60 });
    const { x, y, potentialTemperatureAnomaly: warmth } = final;
    const centreOf = (places) => mean(warmth.map((value, i) => value * places[i])) / mean(warmth);
    expect(centreOf(x)).toBeCloseTo(500, 5);
    const rise = centreOf(y) - 350;
    expect(relativeError(rise, (bubbleAcceleration() * 60 ** 2) / 2)).toBeLessThan(0.05);
    const { imbalance, initial } = summary.ledger.energy;
    expect(Math.abs(imbalance / initial)).toBeLessThan(1e-13);
  });
});

describe('sides', () => {
  const pulse = { pressureAnomaly: '100 * exp(-((x - 5000) / 1000)^2)' };

  test.each([
    ['open under gravity', { boundaries: { left: 'open', right: 'open' } }],
    ['open without gravity', { gravity: 0, boundaries: { left: 'open', right: 'open' } }],
    [
      'a pressure',
      { gravity: 0, boundaries: { left: { pressure: 1e5, u: 0 }, right: { pressure: 1e5 } } },
    ],
  ])('sound dies away between sides that are %s', async (_, more) => {
    for (const scheme of ['weno5', 'hlls']) {
      const { final } = await simulate(
        { ...air, scheme, initial: pulse, ...more },
        { 'time.end': 6000 },
      );
      expect(largest(final.u)).toBeLessThan(2e-3);
    }
  });

  test('a piston sends out the sound of linear theory', async () => {
    const sound = Math.sqrt(1.4 * 287.058 * 300);
    const { final } = await simulate({
      ...air,
      gravity: 0,
      mesh: { x: [0, 100], cells: 100 },
      boundaries: { left: { u: '0.01 * sin(20 * t)^4' } },
      time: { end: 0.25 },
    });
    const exact = (i) => Math.sin(20 * Math.max(0.25 - final.x[i] / sound, 0)) ** 4;
    const peak = (0.01 * 1.4e5) / sound;
    expect(meanError(final.pressureAnomaly, (i) => peak * exact(i)) / peak).toBeLessThan(2e-3);
  });

  test.each([1, 700])('a stream of %d m/s brings its temperature in', async (u) => {
    const left = u > 340 ? { u, temperature: 320, pressure: 1e5 } : { u, temperature: 320 };
    const { final } = await simulate({
      ...air,
      gravity: 0,
      mesh: { x: [0, 1], cells: 12 },
      initial: { velocity: u },
      boundaries: { left, right: { pressure: 1e5 } },
      time: { end: 4 / u },
    });
    expect(largest(final.temperature.map((value) => value - 320))).toBeLessThan(0.01);
  });

  test('a steady updraught keeps its mass flow and its Bernoulli constant', async () => {
    const errors = [];
    for (const cells of [20, 40]) {
      const { x, u, density, temperature } = (
        await simulate({
          ...air,
          mesh: { x: [0, 10_000], cells },
          background: { kind: 'adiabatic' },
          initial: { velocity: 20 },
          boundaries: { left: { u: 20, temperature: 300 }, right: { pressure: 25_000 } },
          time: { steady: true, tolerance: 1e-10 },
        })
      ).final;
      const heat = 3.5 * 287.058;
      const total = (i) =>
        (u[i] ** 2 / 2 + heat * temperature[i] + 9.81 * x[i]) / (200 + heat * 300);
      errors.push(largest(x.map((_, i) => total(i) - 1)));
      expect(spread(u.map((speed, i) => speed * density[i]))).toBeLessThan(1e-3);
    }
    expect(orderOf(errors)).toBeGreaterThan(4.4);
  });
});

test.each([
  ...SCHEMES.map((scheme) => [
    scheme,
    column(scheme, {
      boundaries: { left: { u: 40, temperature: 310 }, right: 'open' },
      controls: { ...column().controls, 'boundaries.left.temperature': {} },
    }),
  ]),
  [
    '2D',
    {
      model: 'euler',
      mesh: { x: [0, 9000], y: [0, 6000], cells: [7, 6] },
      background: { kind: 'stratified', buoyancyFrequency: 0.01, wind: 20 },
      initial: { potentialTemperatureAnomaly: '3 * sin(x / 1400 + 1) * sin(y / 2100)' },
      boundaries: { left: 'periodic', right: 'periodic' },
      time: { end: 20 },
      observations: { v: { quantity: 'v', at: [4000, 2500], value: 0, sigma: 0.1 } },
      controls: { 'background.buoyancyFrequency': {}, 'background.wind': {} },
    },
  ],
])('the gradient is exact: %s', (_, description) => expectExactGradient(description, 1e-5));

const periodic = { left: 'periodic', right: 'periodic' };

test.each([
  [{ boundaries: periodic }, /cannot be periodic; give gravity: 0/],
  [{ boundaries: periodic, height: 'x' }, /height: jumps between the periodic sides/],
  [{ background: { kind: 'adiabatic', temperature: 80 } }, /this atmosphere ends below x = /],
  [{ background: { kind: 'isothermal', wind: 3 } }, /only in 2D/],
  [{ gravity: 0, background: { kind: 'stratified', buoyancyFrequency: 0.01 } }, /needs gravity/],
  [{ initial: { pressureAnomaly: -5e4 } }, /no positive pressure at x = /],
  [{ initial: { density: 1, temperature: 300 } }, /at most one of/],
  [{ boundaries: { left: { pressure: 1e5, pressureAnomaly: 0 } } }, /not both/],
  [{ boundaries: { left: { v: 1 } } }, /only u/],
  [{ time: 'steady' }, /closed vessel has no steady state/],
  [{ scheme: 'hllc' }, /weno5/],
  [{ initial: { velocity: 'x < 5000 ? -900 : 900' } }, /near a vacuum.*hlls/],
])('%j is refused', async (more, message) => {
  await expect(simulate({ ...air, ...more }).then(() => 'ran')).rejects.toThrow(message);
});

test('triangles are refused', async () => {
  await expect(simulate({ ...air, mesh: patchwork })).rejects.toThrow(/needs a regular grid/);
});

test.each([
  [{ scheme: { name: 'hlls', order: 1 }, initial: { pressure: 1, density: 1 } }, /over 100 times/],
  [
    {
      scheme: { name: 'hlls', order: 1 },
      mesh: { ...plane, cells: [6, 6] },
      height: `y - ${plane.y[0]}`,
      boundaries: { left: { pressure: 1e5 } },
    },
    /the same at every height/,
  ],
])('%j gets a warning', async (more, message) => {
  const { summary } = await simulate({ ...air, ...more, time: { end: 1e-6 } });
  expect(summary.warnings.join()).toMatch(message);
});

test('a calibration with TENO warns that its cost jumps', async () => {
  const scheme = { name: 'hlls', order: 3, weights: 'teno' };
  const { summary } = await fit(column(scheme, { controls: { gamma: {} } }));
  expect(summary.warnings.join()).toMatch(/TENO keeps or drops/);
});
