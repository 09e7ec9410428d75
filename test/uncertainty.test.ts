import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { calibrate, run, writeResults } from '../src/index.js';
import { Scaling } from '../src/inverse/control.js';
import { posteriorOf } from '../src/inverse/posterior.js';
import { priorAt } from '../src/inverse/prior.js';
import { normalSource } from '../src/inverse/random.js';
import { buildProblem } from '../src/study/problem.js';
import { ROOT, folderWith, largest, mean, relativeError, rms } from './helpers.js';
import { evenly, observe } from './twin.js';
import { exactSurvey, options, pool, profile, reach, survey } from './uncertainty-cases.js';

const fit = (data) => calibrate(data, options);
const kinds = ({ uncertainty }) => uncertainty.findings.map(({ kind }) => kind);
const level = async (...given) => (await fit(pool(...given))).summary.controls['initial.level'];
const noisy = (count, sigma, seed = 1) =>
  Array.from({ length: count }, normalSource(seed)).map((value) => 1.2 + sigma * value);
const observations = await observe(reach, { profile }, { options, seed: 3 });

describe('error bars', () => {
  test('of a mean are sigma over the root of the count, as are the bands', async () => {
    const { summary, fit: table } = await fit({
      ...pool([1.19, 1.2, 1.21, 1.2], { sigma: 0.01 }),
      outputs: { depth: { quantity: 'depth', at: 0.2 } },
    });
    const interval = [expect.closeTo(1.2 - 0.0098, 6), expect.closeTo(1.2 + 0.0098, 6)];
    const bar = { sd: expect.closeTo(0.005, 9), interval };
    expect(summary.controls['initial.level']).toMatchObject({ ...bar, identifiable: true });
    expect(summary.outputs.depth).toMatchObject(bar);
    expect([table.sd[0], table.initial[0]]).toEqual([bar.sd, 1]);
    expect(summary.warnings).toEqual([]);
  });

  test("without sigma follow the residuals, and Student's t", async () => {
    const { sd, interval } = await level([1.1, 1.2, 1.3, 1.4, 1.5]);
    expect(sd).toBeCloseTo(Math.sqrt(0.025 / 5), 7);
    expect((interval[1] - 1.3) / sd).toBeCloseTo(2.776, 1);
  });

  test('include a prior, which does not make a control identifiable', async () => {
    const { sd, identifiable } = await level([1.2], { sigma: 0.4 }, { prior: { sigma: 0.3 } });
    expect([sd, identifiable]).toEqual([expect.closeTo(0.24, 6), false]);
  });

  test('end at a bound that holds the control', async () => {
    const { summary } = await fit(pool([1.2], { sigma: 0.01 }, { bounds: [0.5, 1.1] }));
    expect(summary.controls['initial.level'].interval).toEqual([expect.closeTo(1.0804, 4), 1.1]);
    expect(kinds(summary)).toContain('bound');
  });

  test.each(['levenberg-marquardt', 'lbfgsb'])(
    'of two controls agree with a Hessian by differences, after %s',
    async (method) => {
      const names = ['friction.n', 'boundaries.right.depth'];
      const controls = Object.fromEntries(names.map((name) => [name, {}]));
      const {
        summary,
        calibrated,
        fit: table,
      } = await fit({ ...reach, observations, controls, optimiser: { method } });
      const columns = [];
      for (const name of names) {
        const set = { [name]: summary.controls[name].value + 1e-7 };
        const moved = (await run(calibrated.data, { ...options, set })).fit.simulated;
        columns.push(moved.map((value, i) => (value - table.simulated[i]) / 1e-7 / 0.01));
      }
      const [a, b, c] = [
        [0, 0],
        [0, 1],
        [1, 1],
      ].map(([i, j]) => 10 * mean(columns[i].map((value, k) => value * columns[j][k])));
      expect(
        relativeError(summary.controls[names[0]].sd, Math.sqrt(c / (a * c - b * b))),
      ).toBeLessThan(0.01);
      expect(summary.uncertainty.correlations.matrix[0][1]).toBeCloseTo(-b / Math.sqrt(a * c), 2);
    },
  );

  test('can be left out', async () =>
    expect(
      (await fit({ ...pool([1.2]), uncertainty: false })).summary.uncertainty,
    ).toBeUndefined());
});

describe('what the data cannot determine', () => {
  test.each([0.01, undefined])('n in still water, with sigma %s', async (sigma) => {
    const { summary } = await fit({
      ...pool([1, 1, 1], { sigma }),
      mesh: { x: [0, 1], cells: 10 },
      bed: '0.3 * sin(7 * x)',
      friction: { law: 'manning', n: 0.03 },
      controls: { 'friction.n': { bounds: [0.01, 0.1] } },
    });
    expect(summary.controls['friction.n']).toMatchObject({
      identifiable: false,
      sd: null,
      interval: [0.01, 0.1],
    });
    expect(summary.warnings.join()).toMatch(/do not determine friction\.n/);
  });

  describe.each([{ end: 300 }, 'steady'])('from transport rates, with time %j', (time) => {
    const sandy = (n, bedload) => ({
      ...reach,
      time,
      friction: { law: 'manning', n },
      sediment: { diameter: 0.0005, bedload: { law: 'meyer-peter-mueller', ...bedload } },
    });
    const rates = { quantity: 'bedload', data: { x: evenly(150, 390, 8) }, sigma: 0.02 };

    test('n and the transport coefficient trade off', async () => {
      const outlet = { rates: { ...rates, data: { x: [390, 390, 390] } } };
      const { summary } = await fit({
        ...sandy(0.027, { coefficient: 6 }),
        observations: await observe(sandy(0.03, {}), outlet, { options, seed: 2 }),
        controls: { 'friction.n': {}, 'sediment.bedload.coefficient': {} },
      });
      expect(summary.controls['sediment.bedload.coefficient'].identifiable).toBe(false);
      // Far above the threshold the rate is c n³, less the little that n slows the flow here.
      expect(summary.uncertainty.findings[0].message).toMatch(
        /coefficient × friction\.n\^(2\.[5-9]|3)/,
      );
    });

    test('the constants of a moving layer at capacity are lost', async () => {
      const movingLayer = { erosion: 0.4, deposition: 0.02, mode: 'capacity' };
      const names = ['coefficient', 'movingLayer.erosion', 'movingLayer.deposition'];
      const { summary } = await fit({
        ...sandy(0.03, { coefficient: 6, movingLayer }),
        observations: await observe(sandy(0.03, { movingLayer }), { rates }, { options }),
        controls: Object.fromEntries(names.map((name) => [`sediment.bedload.${name}`, {}])),
      });
      expect(Object.values(summary.controls).map(({ identifiable }) => identifiable)).toEqual([
        true,
        false,
        false,
      ]);
    });
  });

  test('a product of two constants, whose prediction is still certain', async () => {
    // In a tank, only the settling velocity times the deposition factor acts.
    const tank = (depositionFactor) => ({
      mesh: { x: [0, 1], cells: 2 },
      sediment: { suspended: { settlingVelocity: 0.01, depositionFactor } },
      initial: { level: 1, concentration: 1 },
      time: { end: 30 },
    });
    const gauge = { quantity: 'concentration', at: 0.5, data: { time: evenly(3, 30, 10) } };
    const { summary, fit: table } = await fit({
      ...tank(1),
      observations: await observe(tank(3), { gauge }, { options }),
      controls: {
        'sediment.suspended.settlingVelocity': {},
        'sediment.suspended.depositionFactor': {},
      },
    });
    expect(Object.values(summary.controls).map(({ identifiable }) => identifiable)).toEqual([
      false,
      false,
    ]);
    expect(summary.uncertainty.findings[0].message).toMatch(/trade off: .* on \S+ × [\w.]+\. /);
    expect(largest(table.sd)).toBeLessThan(1e-6);
  });
});

describe('the errors of the measurements', () => {
  test('are found to disagree with sigma, and only then', async () => {
    const judge = async (sigma) => (await fit(pool(noisy(100, 0.01), { sigma }))).summary;
    expect(kinds(await judge(0.01))).toEqual([]);
    expect((await judge(0.002)).warnings.join()).toMatch(
      /are [45]\.?\d? times its sigma.*too narrow/,
    );
    expect((await judge(0.05)).warnings.join()).toMatch(/wider than they need be/);
  });

  test('are found to be correlated, and then weighed as generalised least squares does', async () => {
    const [count, rho, normal] = [400, Math.exp(-1 / 8), normalSource(2)];
    let error = normal();
    const values = Array.from(
      { length: count },
      () => 1.2 + 0.01 * (error = rho * error + Math.sqrt(1 - rho ** 2) * normal()),
    );
    expect((await fit(pool(values, { sigma: 0.01 }))).summary.warnings.join()).toMatch(
      /correlated in time.*correlationTime: 0\.0[1-4]/,
    );
    const { summary } = await fit(pool(values, { sigma: 0.01, correlationTime: 8 / count }));
    const independent = (count * (1 - rho) + 2 * rho) / (1 + rho);
    expect(summary.controls['initial.level'].sd).toBeCloseTo(0.01 / Math.sqrt(independent), 8);
    expect(kinds(summary)).toEqual([]);
  });

  test('may hold an outlier, which pulls no harder than the Huber threshold', async () => {
    const data = {
      ...pool([1.2, 1.2, 1.2, 1.2, 9], { sigma: 0.01, huber: 2 }),
      optimiser: { tolerance: 1e-12 },
    };
    expect((await fit(data)).summary.controls['initial.level'].value).toBeCloseTo(
      1.2 + 0.02 / 4,
      5,
    );
  });

  test.each([
    [{ every: 2 }, 1.2, 1.4],
    [{ after: 0.5 }, 1.25, 1.35],
  ])('held out by %j do not count, and are reported apart', async (holdOut, fitted, unseen) => {
    const { summary, fit: table } = await fit(
      pool([1.15, 1.35, 1.25, 1.45], { sigma: 0.1, holdOut }),
    );
    expect(summary.controls['initial.level'].value).toBeCloseTo(fitted, 6);
    expect(summary.observations.gauge).toMatchObject({
      count: 2,
      heldOut: { count: 2, bias: expect.closeTo(fitted - unseen, 6) },
    });
    expect(mean(table.heldOut)).toBe(0.5);
  });

  test.each([
    [{ holdOut: true }, {}, /no observation has a usable value that is not held out/],
    [{ huber: 2 }, {}, /give sigma too/],
    [{ correlationLength: 1 }, {}, /no two values were measured at the same time/],
    [{}, { prior: { sigma: 1, length: 1 } }, /only with as: field/],
    [{}, { as: 'field', prior: { sigma: 1 }, regularisation: 'auto' }, /takes the place of/],
  ])('%j with %j is refused', (observation, control, message) =>
    expect(fit(pool([1, 1], observation, control))).rejects.toThrow(message),
  );
});

describe('fields', () => {
  const prior = { sigma: 0.5, length: 6 };
  const at = [5, 6, 20, 33, 34, 35];
  const value = [0.3, 0.4, -0.2, 0.1, 0.2, 0.1];

  test.each([
    ['jacobian', true],
    ['low-rank', { rank: 10 }],
  ])('have the posterior of the closed form, by %s', async (method, uncertainty) => {
    const exact = exactSurvey(60, at, value, prior);
    const { summary, fields } = await fit({
      ...survey(60, at, value, { prior }),
      uncertainty,
      optimiser: { tolerance: 1e-12 },
    });
    expect(summary.uncertainty.method).toBe(method);
    expect(largest(fields.bed.value.map((each, i) => each - exact.mean[i]))).toBeLessThan(1e-5);
    expect(largest(fields.bed.sd.map((each, i) => each / exact.sd[i] - 1))).toBeLessThan(1e-5);
    expect(fields.bed.constrained[20]).toBeCloseTo(1 - (exact.sd[20] / exact.priorSd[20]) ** 2, 5);
    expect(exact.priorSd[30]).toBeCloseTo(prior.sigma, 2);
    // Along the prior's modes, each measurement needs about one iteration.
    expect(summary.optimiser.iterations).toBeLessThan(20);
  });

  test('with many unknowns have it within the scatter of random modes', async () => {
    const exact = exactSurvey(60, at, value, prior);
    const { fields } = await fit({
      ...survey(600, at, value, { prior }),
      optimiser: { maxIterations: 0 },
    });
    expect(rms(fields.bed.sd.slice(0, 45).map((each, i) => each / exact.sd[i] - 1))).toBeLessThan(
      0.15,
    );
    expect(mean(fields.bed.sd.slice(100, 500))).toBeCloseTo(prior.sigma, 1);
    expect([fields.bed.constrained[20] > 0.9, fields.bed.constrained[300] < 1e-6]).toEqual([
      true,
      true,
    ]);
  });

  test('a prior in the plane has the stated sigma, and the Matérn correlation', async () => {
    const { controls, trace } = await buildProblem(
      {
        mesh: { x: [0, 21], y: [0, 21], cells: [21, 21] },
        bed: 0,
        initial: { depth: 0 },
        time: { end: 1 },
        controls: { bed: { as: 'field', prior: { sigma: 0.05, length: 3 } } },
      },
      options,
    );
    const beliefs = [{ penalties: controls[0].penalties, vague: 1e3 }];
    const { modes } = await posteriorOf(
      await priorAt(trace.objective, beliefs, new Scaling(controls).box.start),
      [],
    );
    const covariance = (a, b) => modes.reduce((total, mode) => total + mode[a] * mode[b], 0);
    expect(Math.abs(covariance(220, 220) - 1)).toBeLessThan(0.1);
    // K1(1) = 0.602.
    expect(Math.abs(covariance(220, 223) - 0.602)).toBeLessThan(0.05);
  });

  test('the covariance of a large prior is the inverse of its Hessian', async () => {
    const bed = { as: 'field', smoothness: { slope: 300, curvature: 3000 } };
    const mesh = { x: [0, 30], y: [0, 20], cells: [30, 20] };
    const study = { mesh, bed: 0, initial: { depth: 0 }, time: { end: 1 }, controls: { bed } };
    const { controls, trace } = await buildProblem(study, options);
    const [{ scale }] = controls;
    const prior = await priorAt(
      trace.objective,
      [{ ...controls[0], vague: 1 }],
      new Float64Array(600),
    );
    const x = new Float64Array(600).map(normalSource(1));
    const { gradient } = await trace.objective.valueAndGradient([x.map((each) => scale * each)]);
    const back = await prior.covarianceTimes(x.map((each, i) => each + scale * gradient[0][i]));
    expect(largest(back.map((each, i) => each - x[i]))).toBeLessThan(1e-9);
  });

  test('total variation keeps a step sharp, and lowers it as theory says', async () => {
    const cells = [...Array(20).keys()];
    const step = cells.map((cell) => +(cell >= 10));
    const { fields } = await fit({
      ...survey(20, cells, step, { smoothness: { variation: 100 } }),
      optimiser: { tolerance: 1e-10 },
    });
    // Each side gives way until ten residuals over sigma squared balance the weight.
    expect(largest(fields.bed.value.map((each, i) => each - (0.1 + 0.8 * step[i])))).toBeLessThan(
      2e-3,
    );
  });

  test.each([60, 100])(
    'the automatic weight smooths noise on %d cells, and spares exact data',
    async (count) => {
      const cells = [...Array(count).keys()];
      const truth = cells.map((cell) => 0.3 * Math.sin((6 * cell) / count));
      const errorOf = async (noise, control = {}) => {
        const normal = normalSource(5);
        // Each cell is surveyed twice, since one value a cell cannot tell noise from detail.
        const measured = [...truth, ...truth].map((each) => each + noise * normal());
        const { fields } = await fit({
          ...survey(count, [...cells, ...cells], measured, control),
          uncertainty: false,
        });
        return rms(fields.bed.value.map((each, i) => each - truth[i]));
      };
      expect(await errorOf(0.1)).toBeLessThan(
        0.6 * (await errorOf(0.1, { regularisation: 'none' })),
      );
      expect(await errorOf(0)).toBeLessThan(1e-4);
    },
  );
});

describe('several experiments', () => {
  test('recover n and the bed together from two discharges, where one cannot', async () => {
    const zones = { pit: 'x > 160 && x < 240', rest: 'x > 0' };
    const flat = { ...reach, zones, bed: { zones: { pit: 0, rest: 0 } }, time: { end: 1500 } };
    const truth = { ...flat, bed: { zones: { pit: 0.2, rest: 0.1 } } };
    const levels = { levels: { ...profile, time: 1500, sigma: 1e-3 } };
    const boundaries = (discharge, level) => ({ left: { discharge }, right: { level } });
    const [low, high] = [boundaries(0.5, 0.8), boundaries(3, 2)];
    const base = {
      ...flat,
      friction: { law: 'manning', n: 0.02 },
      boundaries: low,
      observations: await observe({ ...truth, boundaries: low }, levels, { options }),
      controls: { 'friction.n': {}, bed: { as: 'zones', bounds: [-0.4, 0.4] } },
    };
    const flood = {
      boundaries: high,
      observations: await observe({ ...truth, boundaries: high }, levels, { options }),
    };
    const [one, two] = [await fit(base), await fit({ ...base, experiments: { flood } })];
    const { controls, observations: fits } = two.summary;
    expect(controls['friction.n'].value).toBeCloseTo(0.03, 6);
    expect(controls.bed.zones.pit.value).toBeCloseTo(0.2, 5);
    expect(controls['friction.n'].sd).toBeLessThan(one.summary.controls['friction.n'].sd / 3);
    expect(Object.keys(fits)).toEqual(['levels', 'flood.levels']);
    expect(mean(two.experiments.flood.depth)).toBeGreaterThan(1.8);
  });

  test('are written as a case that runs from another folder', async () => {
    const folder = folderWith({ 'b.csv': 'time,level\n1,1.4\n' });
    const experiments = {
      b: { 'observations.gauge.data': null, 'observations.gauge.file': 'b.csv' },
    };
    const result = await calibrate(
      { ...pool([1.2], { sigma: 0.1 }), experiments },
      { ...options, data: folder },
    );
    expect(result.summary.controls['initial.level'].value).toBeCloseTo(1.3, 5);
    expect(await writeResults(result, join(folder, 'out'))).toContain('final-b.csv');
    expect(
      (await run(join(folder, 'out/calibrated.yaml'), options)).summary.cost.final,
    ).toBeCloseTo(1, 6);
  });

  test.each([
    [{ initial: { level: 2 } }, /experiments\.b\.initial: this would replace the control/],
    [{ 'optimiser.starts': 2 }, /same for all experiments/],
    [{ 'time.end': -1 }, /^experiments\.b: time\.end: the run must end after it starts, at 0 s$/],
  ])('refuse %j', (b, message) =>
    expect(run({ ...pool([1]), experiments: { b } }, options)).rejects.toThrow(message),
  );
});

test('several starts find the deeper of two minima, the same each time', async () => {
  const cost = ({ controls: { 'initial.level': h } }) =>
    h.sub(1.2).mul(h.sub(3)).square().mul(10).sub(h);
  const from = async (starts) =>
    (
      await calibrate(
        { ...pool([1], {}, { bounds: [0.5, 4] }), optimiser: { starts } },
        { ...options, cost },
      )
    ).summary;
  expect((await from(1)).controls['initial.level'].value).toBeCloseTo(1.2, 1);
  const summary = await from(5);
  expect(summary.controls['initial.level'].value).toBeCloseTo(3, 1);
  expect(summary.warnings.join()).toMatch(/\d of 5 starts/);
  expect((await from(5)).optimiser.starts).toEqual(summary.optimiser.starts);
});

test('results record the version, the seed and the hashes of the inputs', async () => {
  const folder = folderWith({ 'abc.csv': 'time,level\n1,1.4\n' });
  const data = {
    ...pool([1]),
    seed: 7,
    observations: { gauge: { quantity: 'level', at: 0.5, file: 'abc.csv' } },
  };
  expect((await run(data, { ...options, data: folder })).summary).toMatchObject({
    version: JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')).version,
    seed: 7,
    inputs: {
      [join(folder, 'abc.csv')]: createHash('sha256').update('time,level\n1,1.4\n').digest('hex'),
    },
  });
});

describe('friction that the data push towards zero', () => {
  const level = (sigma) => ({
    ...profile,
    sigma,
    data: { ...profile.data, value: profile.data.x.map(() => 0.995) },
  });
  const fitted = async (sigma) => {
    const controls = { 'friction.n': { bounds: [1e-4, 0.1] } };
    const data = { ...reach, bed: 0, observations: { level: level(sigma) }, controls };
    const { summary } = await calibrate(data, options);
    return [summary.controls['friction.n'], summary.uncertainty.findings.map(({ kind }) => kind)];
  };

  test('is held at its bound, and not called undetermined', async () => {
    const [n, kinds] = await fitted(0.01);
    expect(n).toMatchObject({ atBound: 'lower', identifiable: true });
    expect(n.interval).toEqual([1e-4, expect.closeTo(0.025, 3)]);
    expect(kinds).not.toContain('undetermined');
  });

  test('is undetermined if the data are too rough to rule out any', async () => {
    const [n, kinds] = await fitted(10);
    expect([n.atBound, n.identifiable, kinds[0]]).toEqual(['lower', false, 'undetermined']);
  });
});
