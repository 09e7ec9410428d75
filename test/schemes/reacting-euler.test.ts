import { describe, expect, test } from 'vitest';
import { plane } from '../backends-cases.js';
import { bisect, orderOf } from '../exact.js';
import { expectExactGradient } from '../gradient-helpers.js';
import { caseFile, largest, relativeError } from '../helpers.js';
import { evenly } from '../twin.js';
import { machAt, pressureShare, riemannGas } from './euler-exact.js';
import { fit, meanError, simulate } from './helpers.js';
import { AIR, R, chemistry, duct, pressureAt, venturi } from './reacting-euler.cases.js';

const model = 'reacting-euler';
const periodic = { left: 'periodic', right: 'periodic' };

function equilibriumConstant(temperature) {
  const [{ b1, b2, b3 }, z] = [chemistry.equilibrium, 1e4 / temperature];
  return Math.exp(b1 + b2 * Math.log(z) + b3 * z);
}

/** Unsplit air at 1 bar reacting in a rigid vessel: in moles, by the classical Runge-Kutta rule. */
function relaxed(start, time) {
  const moles = 1e5 / (R * start);
  const heat = (chemistry.formationEnthalpy * 0.0159994) / R;
  const temperatureAt = (atoms) => (2.5 * moles * start - heat * atoms) / (2.5 * moles + atoms / 4);
  const gain = (atoms) => {
    const temperature = temperatureAt(atoms);
    const forward = (2.9e17 / temperature ** 2) * Math.exp(-59_750 / temperature);
    const excess = 0.21 * moles - atoms / 2 - atoms ** 2 / equilibriumConstant(temperature);
    return 2 * forward * excess * (moles + atoms / 2);
  };
  const dt = time / 4000;
  let atoms = 0;
  for (let i = 0; i < 4000; i++) {
    const a = gain(atoms);
    const b = gain(atoms + (dt * a) / 2);
    const c = gain(atoms + (dt * b) / 2);
    atoms += (dt * (a + 2 * b + 2 * c + gain(atoms + dt * c))) / 6;
  }
  return temperatureAt(atoms);
}

describe('rest', () => {
  const nozzle = (scheme, cells) => ({
    model,
    scheme,
    mesh: { x: [0, 2], cells },
    area: '2 + sin(pi * x)',
    initial: { pressure: 1e5, temperature: 2000 },
    boundaries: periodic,
    time: { end: 0.01 },
  });
  const unrest = ({ pressure, mach }) => largest([...pressure.map((p) => p / 1e5 - 1), ...mach]);

  test.each([
    ['weno5', 'rusanov', 40],
    ['weno5', 'rusanov', 320],
    ['weno5', 'roe', 80],
    ['compact-weno5', 'roe', 40],
  ])('in a nozzle is kept by %s with %s on %i cells', async (name, upwinding, cells) => {
    const { final } = await simulate({ ...nozzle({ name, upwinding }, cells), chemistry });
    expect(unrest(final)).toBeLessThan(1e-12);
  });

  test('is lost at fifth order with a pointwise source', async () => {
    const errors = [];
    for (const cells of [80, 160]) {
      const { final } = await simulate(nozzle({ name: 'weno5', balanced: false }, cells));
      errors.push(meanError(final.density, () => 1e5 / (AIR * 2000)) / (1e5 / (AIR * 2000)));
    }
    expect(Math.abs(orderOf(errors) - 5)).toBeLessThan(0.1);
  });

  test('in chemical equilibrium is kept at an uneven temperature', async () => {
    const { final } = await simulate({
      ...nozzle('weno5', 80),
      area: 1,
      chemistry,
      initial: { pressure: 1e5, temperature: '3000 + 600 * sin(5 * pi * x)' },
    });
    const { x, temperature, atomicOxygen, molecularOxygen } = final;
    const drift = x.map((at, i) => temperature[i] / (3000 + 600 * Math.sin(5 * Math.PI * at)) - 1);
    expect(Math.max(unrest(final), largest(drift))).toBeLessThan(1e-11);
    const ratios = x.map((_, i) => (2 * atomicOxygen[i] ** 2) / (0.0159994 * molecularOxygen[i]));
    const misfit = ratios.map((ratio, i) => ratio / equilibriumConstant(temperature[i]) - 1);
    expect(largest(misfit)).toBeLessThan(1e-11);
  });
});

describe('chemistry', () => {
  test('ARK3 is of third order in a vessel', async () => {
    const errors = [];
    for (const steps of [40, 80]) {
      const { final } = await simulate({
        model,
        mesh: { x: [0, 100], cells: 6 },
        chemistry,
        initial: { pressure: 1e5, temperature: 4000, dissociation: 0 },
        time: { end: 2e-5, step: 2e-5 / steps },
      });
      errors.push(Math.abs(final.temperature[0] - relaxed(4000, 2e-5)));
    }
    expect(Math.abs(orderOf(errors) - 3)).toBeLessThan(0.2);
  });

  test('and with transport, in a wave through a duct', async () => {
    const runs = [];
    for (const steps of [40, 80, 160]) {
      const slow = {
        'chemistry.rate': 1e15,
        'initial.dissociation': 0.1,
        'time.step': 0.0012 / steps,
      };
      runs.push(
        (await simulate(duct({ scheme: { name: 'weno5', weights: 'linear' } }), slow)).final,
      );
    }
    const errors = [0, 1].map((k) =>
      meanError(runs[k].temperature, (i) => runs[k + 1].temperature[i]),
    );
    expect(Math.abs(orderOf(errors) - 3)).toBeLessThan(0.2);
  });

  test('a stiff shock tube takes the steps of its sound, and agrees with explicit steps', async () => {
    const tube = (set) => simulate(caseFile('reacting-shock-tube'), { 'mesh.cells': 150, ...set });
    const [frozen, usual] = [await tube({ 'chemistry.rate': 1 }), await tube({})];
    const stiff = await tube({ 'chemistry.rate': 2.9e19 });
    const explicit = await tube({
      'chemistry.rate': 2.9e19,
      scheme: { name: 'weno5', stepper: 'ssp-rk3' },
    });
    for (const { summary } of [usual, stiff]) {
      expect(summary.steps / frozen.summary.steps).toBeLessThan(1.1);
      for (const { imbalance, initial } of Object.values(summary.ledger))
        expect(Math.abs(imbalance / initial)).toBeLessThan(1e-13);
    }
    expect(explicit.summary.steps / stiff.summary.steps).toBeGreaterThan(20);
    expect(meanError(stiff.final.u, (i) => explicit.final.u[i]) / 200).toBeLessThan(2e-3);
  });

  test('without chemistry the tube is that of a perfect gas', async () => {
    const { x, density } = (
      await simulate(caseFile('reacting-shock-tube'), { chemistry: undefined })
    ).final;
    const exact = riemannGas(
      [1.003e5 / (AIR * 4000), 0, 1.003e5],
      [0.6e5 / (AIR * 1800), 0, 0.6e5],
    );
    expect(meanError(density, (i) => exact(x[i] / 1e-3)[0]) / 0.1).toBeLessThan(5e-3);
  });

  test('C and E are recovered from relaxation at two temperatures', async () => {
    const time = evenly(2e-6, 2e-5, 10);
    const gauge = (at, start) => ({
      quantity: 'temperature',
      at,
      data: { time, value: time.map((t) => relaxed(start, t)) },
      sigma: 1,
    });
    // Sound does not cross a cell in this time, so each half is a vessel.
    const { summary } = await fit({
      model,
      mesh: { x: [0, 1600], cells: 16 },
      chemistry: { ...chemistry, rate: 5e16, activationTemperature: 55_000 },
      initial: { pressure: 1e5, temperature: 'x < 800 ? 3400 : 4200', dissociation: 0 },
      time: { end: 2e-5, step: 1e-7 },
      observations: { cool: gauge(250, 3400), hot: gauge(1350, 4200) },
      controls: { 'chemistry.rate': {}, 'chemistry.activationTemperature': {} },
    });
    const [rate, activation] = Object.values(summary.controls).map(({ value }) => value);
    expect(relativeError(rate, 2.9e17)).toBeLessThan(1e-3);
    expect(relativeError(activation, 59_750)).toBeLessThan(1e-4);
  });
});

describe('a nozzle', () => {
  test('chokes, and holds its shock where the theory of a perfect gas puts it', async () => {
    const { final } = await simulate(caseFile('nozzle-shock'), { 'mesh.cells': 100 });
    const [end, inlet] = [5.95, machAt(5.95)];
    const flow = ((1e5 * end * inlet) / Math.sqrt(AIR * 2000)) * Math.sqrt(1.4);
    expect(relativeError(final.massFlow[20], flow)).toBeLessThan(1e-3);
    const outletPressure = (x) => {
      const squared = machAt(1 + 2.2 * (x - 1.5) ** 2, true) ** 2;
      const kept = ((6 * squared) / (squared + 5)) ** 3.5 * (6 / (7 * squared - 1)) ** 2.5;
      return (kept * pressureShare(machAt(end * kept))) / pressureShare(inlet);
    };
    const place = bisect((x) => outletPressure(x) - 0.6784, 1.6, 2.5);
    const i = final.mach.findLastIndex((mach) => mach > 1);
    expect(Math.abs(final.x[i] + 0.015 - place)).toBeLessThan(0.03);
  });

  test('has the isentropic pressure, to fifth order', async () => {
    const errors = [];
    for (const cells of [40, 80]) {
      const { x, pressure } = (await simulate(venturi(cells))).final;
      errors.push(meanError(pressure, (i) => pressureAt(x[i])));
    }
    expect(orderOf(errors)).toBeGreaterThan(4.5);
  });

  test('lets sound out of open ends', async () => {
    const { final } = await simulate({
      ...venturi(40),
      area: '1 + x',
      initial: { pressure: '1e5 + 100 * exp(-100 * (x - 0.5)^2)', temperature: 300 },
      boundaries: { left: 'open', right: 'open' },
      time: { end: 0.2 },
    });
    expect(largest(final.u)).toBeLessThan(1e-3);
  });
});

test('the gradient is exact through the implicit stages and the sides', async () => {
  const names = ['rate', 'activationTemperature', 'formationEnthalpy', 'equilibrium.b3'];
  const controls = {
    area: { as: 'field' },
    'boundaries.left.temperature': {},
    ...Object.fromEntries(names.map((name) => [`chemistry.${name}`, {}])),
  };
  const boundaries = { left: { u: 120, temperature: 3500 }, right: { pressure: 1e5 } };
  await expectExactGradient(duct({ scheme: 'weno5', boundaries, controls }), 1e-5);
});

test.each([
  [{ mesh: plane }, /needs a 1D mesh; model: euler/],
  [{ mesh: { ...duct().mesh, width: 2 } }, /as area/],
  [{ chemistry: { formationEnthalpy: 1.5e7 } }, /equilibrium/],
  [{ boundaries: { left: { u: 1, dissociation: 0.1 } } }, /needs a temperature/],
  [{ scheme: 'hlls' }, /weno5/],
])('%j is refused', async (more, message) => {
  await expect(simulate(duct(more)).then(() => 'ran')).rejects.toThrow(message);
});
