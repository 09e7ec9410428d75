import { describe, expect, test } from 'vitest';
import { run } from '../src/index.js';
import { G, orderOf } from './exact.js';
import { largest, mean, relativeError } from './helpers.js';
import { triangles } from './meshes.js';

const options = { backend: 'wasm' };
const channel = {
  mesh: { x: [0, 100], cells: 50 },
  bed: '-0.001 * x',
  friction: { law: 'manning', n: 0.02 },
  initial: { depth: 1.995262, discharge: 5 },
  boundaries: { left: { discharge: 5 }, right: { depth: 1.995262 } },
  time: { end: 100 },
};
const suspended = {
  settlingVelocity: 0.1,
  depositionFactor: 2,
  erosion: { law: 'partheniades', rate: 0.01, criticalStress: 5 },
};

describe('uniform flow, fed at equilibrium', () => {
  test("carries Meyer-Peter and Müller's load, and leaves the bed as it is", async () => {
    const sediment = { diameter: '1 mm', bedload: { law: 'meyer-peter-mueller' } };
    const { final, summary } = await run({ ...channel, sediment }, options);
    expect(
      relativeError(summary.ledger.sediment.gains['boundaries.left'] / 2650 / 100, 1.27531e-3),
    ).toBeLessThan(1e-5);
    expect(largest(final.bed.map((bed, i) => bed + 0.001 * final.x[i]))).toBeLessThan(1e-6);
  });

  test('holds the concentration at which erosion and deposition balance', async () => {
    const { final } = await run(
      { ...channel, sediment: { suspended }, time: { end: 10, spinUp: 'steady' } },
      options,
    );
    const stress = 1000 * G * 1.995262 * 0.001;
    expect(
      largest(final.concentration.map((value) => value / ((0.01 * (stress / 5 - 1)) / 0.2) - 1)),
    ).toBeLessThan(1e-5);
    expect(largest(final.bed.map((bed, i) => bed + 0.001 * final.x[i]))).toBeLessThan(1e-9);
  });
});

test('a load that only settles decays exponentially downstream', async () => {
  const boundaries = { ...channel.boundaries, left: { discharge: 5, concentration: '100 mg/l' } };
  const sediment = { suspended: { settlingVelocity: 0.02, depositionFactor: 1.5 } };
  const { final } = await run(
    { ...channel, mesh: { x: [0, 100], cells: 200 }, boundaries, sediment, time: 'steady' },
    options,
  );
  expect(
    largest(
      final.concentration.map((value, i) => value / (0.1 * Math.exp((-0.03 * final.x[i]) / 5)) - 1),
    ),
  ).toBeLessThan(2e-3);
});

test('the bed sinks evenly in the exact solution of Berthon et al. (2012), through critical flow', async () => {
  // With q = 1 and u³ = x + 1, Grass's load grows linearly, and the head is constant.
  const [speed, coefficient, end] = ['(x + 1)^(1/3)', 0.005, 7];
  const exactBed = (x) =>
    1 - (x + 1) ** (2 / 3) / (2 * G) - (x + 1) ** (-1 / 3) - coefficient * end;
  const errors = [];
  for (const cells of [200, 400, 800]) {
    const { final } = await run(
      {
        mesh: { x: [0, 30], cells },
        bed: `1 - (${speed})^2 / (2 * ${G}) - 1 / ${speed}`,
        initial: { depth: `1 / ${speed}`, discharge: 1 },
        boundaries: { left: { discharge: 1, bedload: coefficient * 2650 }, right: 'open' },
        sediment: { porosity: 0, bedload: { law: 'grass', coefficient } },
        time: { end },
      },
      options,
    );
    // A supercritical outlet sends bed waves upstream, so it is kept far from the reach compared.
    errors.push(
      mean(final.bed.slice(0, cells / 2).map((bed, i) => Math.abs(bed - exactBed(final.x[i])))),
    );
  }
  expect(errors[2]).toBeLessThan(0.03 * coefficient * end);
  expect(orderOf(errors)).toBeGreaterThan(0.8);
});

test('a low dune moves at its characteristic speed, whatever the morphological factor', async () => {
  const celerity = (3 * 0.001 * 1 ** 3) / (0.6 * 10 * (1 - 1 / (G * 10)));
  for (const morphologicalFactor of [50, 200]) {
    const { final } = await run(
      {
        mesh: { x: [0, 1000], cells: 250 },
        bed: '0.01 * exp(-((x - 400) / 60)^2)',
        initial: { level: 10, discharge: 10 },
        boundaries: { left: { discharge: 10 }, right: { level: 10 } },
        sediment: { morphologicalFactor, bedload: { law: 'grass', coefficient: 0.001 } },
        time: { end: 1e5 },
      },
      options,
    );
    const centre = mean(final.bed.map((bed, i) => bed * final.x[i])) / mean(final.bed);
    expect(relativeError(centre - 400, celerity * 1e5)).toBeLessThan(0.01);
  }
});

describe.each([
  ['a grid', { x: [0, 10], y: [0, 4], cells: [40, 15] }],
  ['triangles', triangles([10, 4], [24, 10])],
])('on %s', (_, mesh) => {
  const flume = {
    mesh,
    bed: '0.5 * exp(-((x - 6)^2 + (y - 2)^2))',
    friction: { law: 'manning', n: 0.02 },
    sediment: { diameter: '1 mm', bedload: { law: 'meyer-peter-mueller' }, suspended },
    time: { end: 10 },
  };

  test.each(['hllc', 'muscl'])(
    'a dam break under %s keeps its water and its sediment',
    async (scheme) => {
      const { final, summary } = await run(
        { ...flume, scheme, initial: { level: 'x < 3 ? 0.6 : 0' } },
        options,
      );
      const { water, sediment } = summary.ledger;
      const change = final.bed.map(
        (bed, i) => bed - 0.5 * Math.exp(-((final.x[i] - 6) ** 2 + (final.y[i] - 2) ** 2)),
      );
      expect(largest(change)).toBeGreaterThan(0.002);
      expect(largest(change)).toBeLessThan(0.1);
      expect(relativeError(water.final, water.initial)).toBeLessThan(1e-12);
      expect(relativeError(sediment.final, sediment.initial)).toBeLessThan(1e-12);
      expect(Math.min(...final.concentration)).toBeGreaterThanOrEqual(0);
    },
  );

  test('both ledgers close with open ends and an accelerated bed', async () => {
    const boundaries = {
      left: { discharge: 1.5, bedload: 0.2, concentration: 1 },
      right: { level: 0.3 },
    };
    const sediment = { ...flume.sediment, morphologicalFactor: 5 };
    const { summary } = await run(
      { ...flume, sediment, boundaries, initial: { level: 0.3 }, time: { end: 50 } },
      options,
    );
    for (const ledger of Object.values(summary.ledger))
      expect(Math.abs(ledger.imbalance / ledger.final)).toBeLessThan(1e-12);
    expect(summary.ledger.sediment.gains['boundaries.left']).toBeCloseTo(10 * (0.2 + 1.5), 6);
  });

  test('a lake with an island moves no sediment', async () => {
    const { final } = await run({ ...flume, initial: { level: 0.3 } }, options);
    expect(largest([...final.u, ...final.v, ...final.concentration])).toBeLessThan(1e-12);
  });
});

test.each(['hllc', 'muscl'])(
  'an equilibrium feed over a dry inlet stays moderate under %s',
  async (scheme) => {
    const { final } = await run(
      {
        mesh: { x: [0, 20], cells: 40 },
        scheme,
        bed: '-0.01 * x',
        friction: { law: 'manning', n: 0.03 },
        initial: { depth: 0 },
        boundaries: { left: { discharge: 0.05 }, right: { normalDepth: { slope: 0.01 } } },
        sediment: { diameter: 0.001, bedload: { law: 'meyer-peter-mueller' }, suspended },
        time: { end: 30 },
      },
      options,
    );
    // The flow is 0.06 m deep.
    expect(largest(final.bed.map((bed, i) => bed + 0.01 * final.x[i]))).toBeLessThan(0.03);
  },
);
