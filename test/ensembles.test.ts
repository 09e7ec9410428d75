/* The commands that run the model many times: twin, sample, global sensitivity and assimilate. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Study, writeResults } from '../src/index.js';
import { diagnose } from '../src/inverse/hamiltonian.js';
import { normalSource } from '../src/inverse/random.js';
import { folderWith, largest, relativeError, studyFile, thalweg } from './helpers.js';
import { exactSurvey, options, pool, profile, reach, survey } from './uncertainty-cases.js';

const open = (data, more = {}) => Study.open(data, { ...options, ...more });
const planned = {
  profile: { ...profile, data: { ...profile.data, value: profile.data.x.map(() => 0) } },
};

describe('twins', () => {
  test('95 % intervals hold the truth in 90 to 99 % of 200 noisy fits', async () => {
    const controls = { 'friction.n': {}, 'boundaries.right.depth': {} };
    const study = await open({ ...reach, observations: planned, controls });
    const truth = { 'friction.n': 0.04, 'boundaries.right.depth': 1.1 };
    const { twin } = (await study.twin({ truth, repeats: 200 })).summary;
    expect(twin.converged).toBe(200);
    for (const [name, { coverage, truth: value }] of Object.entries(twin.controls)) {
      expect(value).toBe(truth[name]);
      expect(coverage).toBeGreaterThanOrEqual(0.9);
      expect(coverage).toBeLessThanOrEqual(0.99);
    }
  });

  test('make noise as correlated as the case says', async () => {
    const study = await open(pool(Array(50).fill(0), { sigma: 0.01, correlationTime: 0.2 }));
    const { summary } = await study.twin({ repeats: 100 });
    const { rmse, initialRmse } = summary.twin.controls['initial.level'];
    expect(relativeError(rmse, summary.controls['initial.level'].sd)).toBeLessThan(0.2);
    expect(initialRmse).toBeGreaterThan(0.03);
  });

  test('score a field against its truth, which must be given', async () => {
    const cells = [...Array(30).keys()];
    const study = await open(survey(30, cells, cells, { prior: { sigma: 1, length: 30 } }));
    await expect(study.twin()).rejects.toThrow(/--truth bed=VALUE/);
    const { summary, fields } = await study.twin({ truth: { bed: 'x / 30' } });
    expect(fields.bed.truth[29]).toBeCloseTo(29.5 / 30, 12);
    expect(summary.twin.controls.bed.initialRmse).toBeCloseTo(Math.sqrt(1 / 3), 3);
    expect(summary.twin.controls.bed.rmse).toBeLessThan(0.1);
  });
});

describe('samples', () => {
  test('of a linear Gaussian problem match the closed form', async () => {
    const [at, value, prior] = [[1, 2, 6], [0.3, 0.4, -0.2], { sigma: 0.5, length: 3 }];
    const exact = exactSurvey(8, at, value, prior);
    const { summary, fields, samples } = await (
      await open(survey(8, at, value, { prior }))
    ).sample({ samples: 400 });
    const { sampledMean, sampledSd } = fields.bed;
    expect(summary).toMatchObject({ status: 'converged', sampling: { divergences: 0 } });
    expect(samples['bed[7]']).toHaveLength(1600);
    // Four standard errors of 1,000 independent draws.
    expect(
      largest(sampledMean.map((each, i) => (each - exact.mean[i]) / exact.sd[i])),
    ).toBeLessThan(0.13);
    expect(largest(sampledSd.map((each, i) => each / exact.sd[i] - 1))).toBeLessThan(0.09);
  });

  test('against a bound follow the half-normal distribution', async () => {
    const study = await open(pool([1.2], { sigma: 0.01 }, { bounds: [0.5, 1.2] }));
    const { mean, sd } = (await study.sample({ samples: 500 })).summary.sampling.controls[
      'initial.level'
    ];
    expect((1.2 - mean) / 0.01).toBeCloseTo(Math.sqrt(2 / Math.PI), 1);
    expect(sd / 0.01).toBeCloseTo(Math.sqrt(1 - 2 / Math.PI), 1);
  });

  test('are refused for a number that nothing limits', async () => {
    const friction = { law: 'manning', n: 0.03 };
    const study = await open({
      ...pool([1], { sigma: 0.01 }),
      friction,
      controls: { 'friction.n': {} },
    });
    await expect(study.sample()).rejects.toThrow(/nothing limits friction\.n/);
  });

  test('are diagnosed as slow or apart when they are', () => {
    const chain = (seed, kept, shift = 0) => {
      const normal = normalSource(seed);
      let value = 0;
      return new Float64Array(5000).map(() => shift + (value = kept * value + normal()));
    };
    expect(diagnose([chain(1, 0), chain(2, 0)]).rHat).toBeCloseTo(1, 2);
    expect(diagnose([chain(1, 0), chain(2, 0, 1)]).rHat).toBeCloseTo(Math.sqrt(4 / 3), 1);
    expect(
      relativeError(diagnose([chain(1, 0.8), chain(2, 0.8)]).effectiveDraws, 10000 / 9),
    ).toBeLessThan(0.25);
  });
});

describe('a global sensitivity', () => {
  const zones = { a: 'x < 1', b: 'x < 2', c: 'x < 3' };
  const cube = {
    mesh: { x: [0, 3], cells: 3 },
    zones,
    bed: 0,
    initial: { depth: 0 },
    time: { end: 1 },
  };
  const indicesOf = async (formula, samples) => {
    const cost = ({ controls: { bed }, cells }) =>
      formula(...[0.5, 1.5, 2.5].map((x) => bed.mul(cells.x.equal(x)).sum()));
    const controls = { bed: { as: 'zones', bounds: [-Math.PI, Math.PI] } };
    const study = await open({ ...cube, controls }, { cost });
    return Object.values((await study.globalSensitivity({ samples })).summary.global.controls);
  };

  test("matches the Ishigami function's Sobol indices", async () => {
    const indices = await indicesOf(
      (a, b, c) => a.sin().mul(c.pow(4).mul(0.1).add(1)).add(b.sin().square().mul(7)),
      4096,
    );
    const exact = [
      [0.3139, 0.5576],
      [0.4424, 0.4424],
      [0, 0.2437],
    ];
    expect(
      largest(indices.flatMap(({ first, total }, i) => [first - exact[i][0], total - exact[i][1]])),
    ).toBeLessThan(0.01);
  });

  test("gives Morris's slopes over the range", async () => {
    const [a, , c] = await indicesOf((a, b) => a.mul(-3).add(b.square()), 16);
    expect([a.muStar, a.sigma, c.muStar]).toEqual([
      expect.closeTo(6 * Math.PI, 8),
      expect.closeTo(0, 8),
      0,
    ]);
  });

  test('needs bounds', async () =>
    expect((await open(pool([1]))).globalSensitivity()).rejects.toThrow(/both of its bounds/));
});

describe('assimilation', () => {
  const flood = studyFile('flood-forecast');

  test('of a wrong inflow halves the forecast error at a gauge that it never saw', async () => {
    const result = await (await open(flood)).assimilate();
    const { assimilation, status, observations } = result.summary;
    expect([status, assimilation.cycles.length, observations.town.count]).toEqual([
      'converged',
      6,
      0,
    ]);
    expect(assimilation.forecast.town.rmse).toBeLessThan(
      assimilation.forecast.town.initialRmse / 2,
    );
    expect(await writeResults(result, folderWith())).toContain('report.html');
  });

  test('that may change nothing carries the run on from window to window', async () => {
    const set = {
      controls: {},
      'assimilation.state.sigma': 1e-9,
      'time.step': 20,
      'assimilation.window': '3 h',
    };
    const { fit } = await (await open(flood, { set })).assimilate();
    expect(largest(fit.simulated.map((value, i) => value - fit.initial[i]))).toBeLessThan(1e-9);
  });

  test('of the state alone mends a wrong level', async () => {
    const assimilation = { window: 0.5, until: 0.5, state: { sigma: 1, length: 10 } };
    const study = await open({
      ...pool([1.2, 1.2, 1.2, 1.2], { sigma: 0.001 }),
      controls: {},
      assimilation,
    });
    expect((await study.assimilate()).summary.assimilation.forecast.gauge).toEqual({
      count: 2,
      rmse: expect.closeTo(0, 4),
      initialRmse: expect.closeTo(0.2, 12),
    });
  });

  test.each([
    [{ assimilation: null }, /assimilation: this key is required/],
    [{ 'assimilation.until': '99 h' }, /must lie within the run/],
    [{ 'controls.boundaries.left.discharge.prior': null }, /how far it may move/],
  ])('refuses %j', async (set, message) =>
    expect((await open(flood, { set })).assimilate()).rejects.toThrow(message),
  );
});

test.each([
  [
    ['twin', '--truth', 'initial.level=1.3', '--repeats', '3'],
    0,
    /^3 of 3 twin fits[^]*initial\.level +1\.3 /,
  ],
  [['sample', '--samples', '10', '--chains', '2'], 3, /have not mixed[^]*samples\.csv/],
  [['sensitivity', '--global', '--samples', '16'], 0, /Sobol first/],
])('the command %j ends with status %d', ([name, ...flags], status, text) => {
  const data = pool([1.2], { sigma: 0.01 }, { bounds: [0.5, 2] });
  const folder = folderWith({ 'pool.json': JSON.stringify(data) });
  const ended = thalweg([name, 'pool.json', '--backend', 'wasm', ...flags], folder);
  expect([ended.status, ended.stdout]).toEqual([status, expect.stringMatching(text)]);
  expect(JSON.parse(readFileSync(join(folder, 'out/pool/result.json'), 'utf8')).command).toBe(name);
});
