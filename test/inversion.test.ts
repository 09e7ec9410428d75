import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import {
  InputError,
  Study,
  calibrate,
  run,
  sensitivity,
  tensor,
  writeResults,
} from '../src/index.js';
import { folderWith, largest, relativeError, rms } from './helpers.js';
import { evenly, observe } from './twin.js';

const options = { backend: 'wasm' };
const reach = {
  mesh: { x: [0, 400], cells: 40 },
  bed: '-0.001 * x',
  friction: { law: 'manning', n: 0.03 },
  initial: { depth: 1, discharge: 1 },
  boundaries: { left: { discharge: 1 }, right: { depth: 1 } },
  time: { end: 600 },
};
const profile = { quantity: 'level', time: 600, data: { x: evenly(20, 380, 10) }, sigma: 0.01 };
const withN = (n) => ({ ...reach, friction: { law: 'manning', n } });
const observations = await observe(reach, { profile }, { options });
const fitN = (n, control, extra = {}) =>
  calibrate({ ...withN(n), observations, controls: { 'friction.n': control }, ...extra }, options);

describe.each(['levenberg-marquardt', 'lbfgsb'])('%s', (method) => {
  const optimiser = { method };

  test('recovers a number, and does not call it bounded', async () => {
    const { summary } = await fitN(0.01, { bounds: [0.01, 0.1] }, { optimiser });
    expect(summary.status).toBe('converged');
    expect(summary.controls['friction.n']).toMatchObject({
      value: expect.closeTo(0.03, 7),
      atBound: null,
    });
    expect(summary.cost.final).toBeLessThan(1e-9 * summary.cost.initial);
  });

  test.each([
    [0.02, [0.01, 0.025], 0.025, 'upper'],
    [0.05, [0.04, null], 0.04, 'lower'],
  ])('from %d within %j ends on the bound, and says so', async (start, bounds, value, atBound) => {
    const { summary } = await fitN(start, { bounds }, { optimiser });
    expect(summary.status).toBe('converged');
    expect(summary.controls['friction.n']).toMatchObject({ value, atBound });
  });

  test('backs off from a trial that breaks the model, and says so', async () => {
    // The fixed step is stable for the true gravity, and not for much more.
    const tank = {
      mesh: { x: [0, 10], cells: 50 },
      initial: { level: '1 + 0.1 * exp(-(x - 5)^2)' },
      time: { end: 2, step: 0.058 },
    };
    const gauge = { quantity: 'level', at: 5.5, data: { time: [0.058, 0.116] }, sigma: 1e-3 };
    const measured = await observe(tank, { gauge }, { options });
    const { summary } = await calibrate(
      {
        ...tank,
        gravity: 3.5,
        time: { end: 30, step: 0.058 },
        observations: measured,
        controls: { gravity: { scale: 'log' } },
        optimiser,
      },
      options,
    );
    expect(summary.controls.gravity.value).toBeCloseTo(9.81, 4);
    expect(summary.optimiser.failedTrials).toBeGreaterThan(0);
    expect(summary.warnings.join()).toMatch(/failed at \d+ trial.*backed off/);
  });
});

describe('controls', () => {
  test('the default method suits their number', async () => {
    const optimiser = { maxIterations: 0 };
    expect((await fitN(0.02, {}, { optimiser })).summary).toMatchObject({
      status: 'stopped',
      optimiser: { method: 'levenberg-marquardt' },
    });
    expect((await fitN(0.02, { as: 'field' }, { optimiser })).summary.optimiser.method).toBe(
      'lbfgsb',
    );
  });

  test('zones are recovered, and the fitted case runs as it is', async () => {
    const zones = { upper: 'x < 150', lower: 'x < 300' };
    const measured = await observe(
      { ...withN({ zones: { upper: 0.02, lower: 0.04 }, default: 0.03 }), zones },
      { profile },
      { options },
    );
    const { summary, calibrated } = await fitN(
      0.03,
      { as: 'zones' },
      { zones, observations: measured },
    );
    expect(summary.controls['friction.n'].zones).toMatchObject({
      upper: { value: expect.closeTo(0.02, 7) },
      lower: { value: expect.closeTo(0.04, 7) },
    });
    expect((await run(calibrated.data, options)).summary.observations.profile.rmse).toBeLessThan(
      1e-8,
    );
  });

  test('the initial state is recovered from later gauges', async () => {
    const tank = { mesh: { x: [0, 10], cells: 50 }, time: { end: 4 } };
    const gauges = Object.fromEntries(
      [1, 9].map((at) => [
        `at${at}`,
        { quantity: 'level', at, data: { time: evenly(0.1, 4, 40) }, sigma: 1e-3 },
      ]),
    );
    const measured = await observe(
      { ...tank, initial: { level: '1 + 0.05 * exp(-((x - 4) / 1.5)^2)' } },
      gauges,
      { options },
    );
    const { fields } = await calibrate(
      {
        ...tank,
        initial: { level: 1 },
        observations: measured,
        controls: { 'initial.level': { as: 'field', spacing: 0.5 } },
      },
      options,
    );
    const { x, value } = fields['initial.level'];
    expect(
      largest(value.map((level, i) => level - 1 - 0.05 * Math.exp(-(((x[i] - 4) / 1.5) ** 2)))),
    ).toBeLessThan(1.5e-3);
  });

  test('a prior and a measurement are weighed as in the closed form', async () => {
    const pool = { mesh: { x: [0, 1], cells: 2 }, initial: { level: 1 }, time: { end: 1 } };
    const measured = {
      gauge: { quantity: 'level', at: 0.5, time: 1, value: '150 cm', sigma: 0.1 },
    };
    const { summary, calibrated } = await calibrate(
      { ...pool, observations: measured, controls: { 'initial.level': { prior: { sigma: 0.2 } } } },
      options,
    );
    expect(summary.controls['initial.level'].value).toBeCloseTo(
      (1.5 / 0.01 + 1 / 0.04) / (1 / 0.01 + 1 / 0.04),
      6,
    );
    expect(summary.cost.final).toBeCloseTo(0.5 ** 2 / 2 / (0.01 + 0.04), 6);
    expect((await run(calibrated.data, options)).summary.cost.final).toBeCloseTo(
      summary.cost.final,
      12,
    );
  });

  test.each([
    [{ x: [0, 10], cells: 100 }, undefined],
    [{ x: [0, 10], cells: 400 }, 0.1],
    [{ x: [0, 10], y: [0, 1], cells: [80, 100] }, undefined],
  ])('penalties approximate their integrals on %j with spacing %s', async (mesh, spacing) => {
    const k = Math.PI / 5;
    const penalty = async (settings) => {
      const study = await Study.open(
        {
          mesh,
          bed: 'sin(pi * x / 5)',
          initial: { depth: 0 },
          time: { end: 1 },
          controls: { bed: { as: 'field', spacing, ...settings } },
        },
        options,
      );
      return study.cost();
    };
    expect(
      relativeError(await penalty({ smoothness: { slope: 3 } }), (3 * 5 * k ** 2) / 2),
    ).toBeLessThan(0.03);
    expect(
      relativeError(await penalty({ smoothness: { curvature: 3 } }), (3 * 5 * k ** 4) / 2),
    ).toBeLessThan(0.03);
    expect(
      relativeError(await penalty({ prior: { mean: 0, sigma: 0.1 } }), 0.5 / 0.01 / 2),
    ).toBeLessThan(0.03);
    expect(await penalty({ smoothness: { slope: 3, of: 'change' } })).toBe(0);
  });

  test('a coarse field keeps the detail of its start, and its bounds in every cell', async () => {
    const rough = {
      ...withN('0.02 + 0.004 * sin(x / 7)'),
      observations,
      controls: { 'friction.n': { as: 'field', spacing: 200, bounds: [0.01, 0.028] } },
    };
    expect((await run(rough, options)).summary.cost.final).toBeCloseTo(
      (await run({ ...rough, controls: {} }, options)).summary.cost.final,
      9,
    );
    const result = await calibrate(rough, options);
    expect(result.summary.controls['friction.n']).toMatchObject({
      unknowns: 3,
      unknownsAtBound: 3,
    });
    expect((await run(result.calibrated.data, options)).summary.cost.final).toBeCloseTo(
      result.summary.cost.final,
      9,
    );
  });

  test('a fitted field and series, written and read back, give the same misfit', async () => {
    const controls = {
      bed: { as: 'field', spacing: 100 },
      'boundaries.left.discharge': { as: 'series', spacing: 200 },
    };
    const result = await calibrate(
      { ...withN(0.025), observations, controls, optimiser: { maxIterations: 2 } },
      options,
    );
    const folder = folderWith();
    await writeResults(result, folder);
    const again = await run(join(folder, 'calibrated.yaml'), options);
    expect(relativeError(again.summary.cost.misfit, result.summary.cost.misfit)).toBeLessThan(1e-8);
    const finer = await run(join(folder, 'calibrated.yaml'), {
      ...options,
      set: { 'mesh.cells': 160 },
    });
    expect(finer.summary.observations.profile.rmse).toBeLessThan(0.01);
  });

  test.each([
    [
      { 'friction.n': { scale: 'log', bounds: [0, 0.1] } },
      /controls\.friction\.n\.bounds: a control on a log scale/,
    ],
    [{ 'friction.m': {} }, /controls\.friction\.m: .*nearest is "friction\.n"/],
    [{ 'friction.n': { bounds: [0.04, 0.1] } }, /starts from 0\.03, which is outside/],
    [{ 'friction.n': { bounds: [0.1, 0.01] } }, /lower bound must be below/],
    [{ 'friction.n': { as: 'series' } }, /number or zones or field only/],
    [{ 'friction.n': { as: 'zones' } }, /the case has no zones/],
    [{ bed: {} }, /not one number; add as: field/],
    [{ 'mesh.cells': {} }, /no physical value/],
  ])('%j is refused', (controls, message) =>
    expect(run({ ...reach, controls }, options)).rejects.toThrow(message),
  );
});

describe('observations', () => {
  const runWith = (gauge) => run({ ...reach, observations: { gauge } }, options);

  test('gaps, windows, units and offsets are applied', async () => {
    const data = { time: [1, 2, 3, 4, 5, 9], value: [10, null, 20, -9999, 30, 40] };
    const { fit, summary } = await runWith({
      quantity: 'depth',
      at: 100,
      data,
      unit: 'cm',
      offset: '1 m',
      missing: [-9999],
      timeUnit: 'min',
      timeOffset: 30,
      window: [100, '6 min'],
    });
    expect([[...fit.time], [...fit.observed]]).toEqual([
      [210, 330],
      [1.2, 1.3],
    ]);
    expect(summary.warnings).toEqual([]);
  });

  test('records outside the mesh or the run are counted aloud', async () => {
    const { summary } = await runWith({
      quantity: 'depth',
      data: { x: [10, 500, -1, 20], time: [5, 5, 5, 700], value: [1, 1, 1, 1] },
    });
    expect(summary.observations.gauge.count).toBe(1);
    expect(summary.warnings).toEqual([
      expect.stringMatching(/2 record\(s\) outside the mesh/),
      expect.stringMatching(/1 record\(s\) outside the run/),
    ]);
  });

  test('a place or a time that the columns overrule is named', async () => {
    const data = { x: [10, 10], time: [5, 6], value: [1, 1] };
    const warningsOf = async (stated) =>
      (await runWith({ quantity: 'depth', data, ...stated })).summary.warnings;
    expect(await warningsOf({ at: '1000 cm' })).toEqual([]);
    expect(await warningsOf({ at: 20, time: 5 })).toEqual([
      expect.stringMatching(/at is not used, since the values come with their own x/),
      expect.stringMatching(/time is not used/),
    ]);
  });

  test('a gauge outside the mesh is an error', () =>
    expect(runWith({ quantity: 'depth', at: 401, time: 1, value: 1 })).rejects.toThrow(
      /401 is outside the mesh, which spans x from 0 to 400/,
    ));

  test('with every gauge empty, run works and calibrate refuses', async () => {
    const empty = {
      ...reach,
      observations: { gauge: { quantity: 'depth', at: 9, data: { time: [1], value: [null] } } },
      controls: { 'friction.n': {} },
    };
    expect((await run(empty, options)).summary.observations.gauge).toMatchObject({
      count: 0,
      rmse: null,
    });
    await expect(calibrate(empty, options)).rejects.toThrow(InputError);
  });

  test('the cost is half the sum of squares of residual over sigma', async () => {
    const { fit, summary } = await runWith({
      quantity: 'u',
      at: 55,
      data: { time: [0, 77.7, 600], value: [1.1, 0.9, 1], sigma: [0.1, 0.2, 0.5] },
    });
    expect(fit.simulated[0]).toBe(1);
    expect(summary.cost.final).toBeCloseTo(
      1.5 * rms(fit.residual.map((value, i) => value / fit.sigma[i])) ** 2,
      12,
    );
  });
});

describe('the library', () => {
  test('takes arrays in memory, and a cost written in tensor ops', async () => {
    const bed = Float64Array.from({ length: 40 }, (_, i) => -0.01 * (i + 0.5));
    const target = tensor((await run(reach, options)).final.depth);
    const cost = ({ final, cells }) => final.depth.sub(target).square().mul(cells.area).sum();
    const { summary } = await calibrate(
      { ...withN(0.05), bed, controls: { 'friction.n': {} } },
      { ...options, cost },
    );
    expect(summary.optimiser.method).toBe('lbfgsb');
    expect(summary.controls['friction.n'].value).toBeCloseTo(0.03, 7);
  });

  test('gives gradients per unit of the control, whatever its scale', async () => {
    const gradientOn = async (scale) =>
      (
        await sensitivity(
          { ...withN(0.02), observations, controls: { 'friction.n': { scale } } },
          options,
        )
      ).summary.controls['friction.n'].gradient;
    const costAt = async (n) =>
      (await run({ ...withN(n), observations }, options)).summary.cost.final;
    expect(await gradientOn('log')).toBe(await gradientOn('linear'));
    expect(
      relativeError(
        await gradientOn('log'),
        ((await costAt(0.02 + 1e-8)) - (await costAt(0.02 - 1e-8))) / 2e-8,
      ),
    ).toBeLessThan(1e-5);
  });

  test('names the time, the place and a cause when the state breaks down', () =>
    expect(run({ ...reach, time: { end: 6000, step: 30 } }, options)).rejects.toThrow(
      /at t = \d+ s, near x = \d+ m: the fixed time.step is probably too long/,
    ));
});
