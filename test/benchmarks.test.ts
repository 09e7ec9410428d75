import { describe, expect, test } from 'vitest';
import { run, sensitivity } from '../src/index.js';
import { G, channelDepth, orderOf, ritterDepth } from './exact.js';
import { caseFile, largest, mean, relativeError, rms } from './helpers.js';

const runCase = (name, set = {}) => run(caseFile(name), { set, backend: 'wasm' });
const at = ({ final }, quantity, x) => final[quantity][final.x.findIndex((centre) => centre >= x)];
const volumeError = ({ summary }) =>
  Math.abs(summary.ledger.water.imbalance / summary.ledger.water.final);
const series = (count, place) =>
  Object.fromEntries(Array.from({ length: count }, (_, i) => [`t${i}`, place(i)]));

describe('still water', () => {
  test('stays at rest around islands', async () => {
    const result = await runCase('lake-at-rest');
    const { u, v, depth, level } = result.final;
    expect(depth.filter((value) => value === 0).length).toBeGreaterThan(200);
    expect(largest([...u, ...v])).toBeLessThan(1e-12);
    expect(largest(level.map((value, i) => (depth[i] > 0 ? value - 0.2 : 0)))).toBeLessThan(1e-12);
    expect(volumeError(result)).toBeLessThan(1e-12);
  });

  test.each([['open'], [{ level: 0.2 }], [{ discharge: 0 }]])(
    'stays at rest beside %j',
    async (left) => {
      const { final } = await runCase('lake-at-rest', { boundaries: { left }, 'time.end': 300 });
      expect(largest([...final.u, ...final.v])).toBeLessThan(1e-11);
    },
  );
});

describe('dam breaks', () => {
  test("on a dry bed follow Ritter's solution", async () => {
    const errors = [];
    for (const cells of [200, 400, 800]) {
      const result = await runCase('dam-break-dry', { 'mesh.cells': cells });
      const { x, depth } = result.final;
      errors.push(mean(depth.map((value, i) => Math.abs(value - ritterDepth(x[i], 1)))));
      expect(Math.min(...depth)).toBeGreaterThanOrEqual(0);
      expect(volumeError(result)).toBeLessThan(1e-12);
    }
    expect(errors[2]).toBeLessThan(3e-3);
    expect(orderOf(errors)).toBeGreaterThan(0.65);
  });

  test("on a wet bed reach Stoker's plateau, with no standing jump at the gate", async () => {
    const result = await runCase('dam-break-wet');
    const { x, depth } = result.final;
    expect(relativeError(at(result, 'depth', 3.5), 0.396175)).toBeLessThan(0.003);
    expect(relativeError(at(result, 'u', 3.5), 2.321355)).toBeLessThan(0.003);
    expect(relativeError(x[depth.findIndex((value) => value < 0.25)] / 2, 3.105134)).toBeLessThan(
      0.005,
    );
    expect(relativeError(at(result, 'depth', 0), 4 / 9)).toBeLessThan(0.02);
    expect(at(result, 'depth', -0.025) - at(result, 'depth', 0)).toBeLessThan(0.01);
  });
});

describe('steady flow over a bump', () => {
  test('subcritical', async () => {
    const result = await runCase('bump-subcritical');
    expect(relativeError(at(result, 'depth', 9.99), 1.707347)).toBeLessThan(0.002);
    expect(relativeError(at(result, 'depth', 2), 2)).toBeLessThan(0.002);
  });

  test('transcritical', async () => {
    const result = await runCase('bump-transcritical');
    expect(relativeError(at(result, 'depth', 2), 1.014447)).toBeLessThan(0.005);
    expect(relativeError(at(result, 'depth', 9.99), 0.620256)).toBeLessThan(0.01);
    expect(relativeError(at(result, 'depth', 20), 0.405781)).toBeLessThan(0.005);
  });

  test('with a jump', async () => {
    const result = await runCase('bump-jump');
    const { x, depth } = result.final;
    expect(relativeError(at(result, 'depth', 2), 0.413736)).toBeLessThan(0.005);
    const jump = x.find((position, i) => position > 11 && depth[i] > 0.17);
    expect(Math.abs(jump - 11.666)).toBeLessThan(2 * (x[1] - x[0]));
  });
});

describe('parabolic bowls', () => {
  test('the channel converges at first order, within the published errors', async () => {
    const errors = [];
    for (const cells of [45, 90, 180, 360]) {
      const { x, depth } = (await runCase('parabolic-channel', { 'mesh.cells': cells })).final;
      const exact = x.map((position) => channelDepth(position, 200));
      errors.push(mean(depth.map((value, i) => Math.abs(value - exact[i]))) / mean(exact));
    }
    [3.0e-2, 1.6e-2, 7.5e-3, 4.0e-3].forEach((published, i) =>
      expect(errors[i]).toBeLessThan(published),
    );
    expect(orderOf(errors)).toBeGreaterThan(0.9);
  });

  test('the frictionless bowl has a half period of 672.8 s', async () => {
    const outputs = series(2, (i) => ({ quantity: 'u', at: [1000, 0], time: 665 + 15 * i }));
    const { t0, t1 } = (await runCase('parabolic-bowl', { outputs, 'time.end': 680 })).summary
      .outputs;
    expect(relativeError(665 + (15 * t0.value) / (t0.value - t1.value), 672.8)).toBeLessThan(0.005);
  });

  test('with friction, the speed decays as 5 exp(-0.001 t)', async () => {
    const s = Math.sqrt((8 * G * 10) / 3000 ** 2 - 0.002 ** 2) / 2;
    const { summary } = await runCase('parabolic-bowl', {
      friction: { law: 'linear', rate: 0.002 },
      'initial.level': `10 - 25 / (2 * ${G}) + 5 / ${G} * (0.001 * y - ${s} * x)`,
      'time.end': 2700,
      outputs: series(9, (i) => ({ quantity: 'speed', at: [1000, 0], time: 300 * (i + 1) })),
    });
    const errors = Object.values(summary.outputs).map(
      ({ value }, i) => value - 5 * Math.exp(-0.3 * (i + 1)),
    );
    expect(largest(errors)).toBeLessThan(0.05 * 5);
  });
});

test('three cones: the volume stays 900 m³, the small cones drown and the summit stays dry', async () => {
  const { summary, final } = await runCase('three-cones');
  expect(relativeError(summary.ledger.water.final, 900)).toBeLessThan(1e-12);
  expect(Math.min(...final.depth)).toBeGreaterThanOrEqual(0);
  expect(summary.outputs.smallCone.value).toBeGreaterThan(0.01);
  expect(summary.outputs.summit.value).toBe(0);
});

describe('the uniform sheet of Xia and Liang (2018)', () => {
  const steady = 0.0537229;

  /** Velocities over the steady one after each of the scheme's own steps. */
  async function relaxation(spacing, [u, v]) {
    const history = [];
    const mesh = { x: [0, 5 * spacing], y: [0, 5 * spacing], cells: [5, 5] };
    for (let step = 0; step < 9; step++) {
      const end = spacing / 2 / (steady * Math.hypot(u, v) + Math.sqrt(G * 0.001001));
      const set = {
        mesh,
        outputs: {},
        'initial.velocity': [u * steady, v * steady],
        'time.end': end,
      };
      const { final, summary } = await runCase('uniform-sheet', set);
      expect(summary.steps).toBe(1);
      history.push(([u, v] = [final.u[12] / steady, final.v[12] / steady]));
    }
    return history;
  }

  test.each([
    [1, [4.5e-2, 2.09e-1, 2.26e-1, 5.79e-1]],
    [10, [3.98e-3, 2.8e-2, 8.97e-3, 3.59e-2]],
    [100, [3.85e-4, 2.92e-3, 8.94e-4, 3.46e-3]],
  ])('reproduces their Table 1 at a spacing of %d m', async (spacing, published) => {
    const runs = [await relaxation(spacing, [5, 10]), await relaxation(spacing, [-5, -10])];
    const errors = runs.flatMap((history) =>
      [0, 1].map((axis) => rms(history.map((ratio) => ratio[axis] - 1))),
    );
    errors.forEach((error, i) => expect(relativeError(error, published[i])).toBeLessThan(0.01));
  });

  test("settles to Manning's speed everywhere, and the adjoint gives du/dn = -u/n", async () => {
    const set = { controls: { 'friction.n': {} } };
    const { final, summary } = await sensitivity(caseFile('uniform-sheet'), { set, output: 'u' });
    expect(largest([...final.u, ...final.v].map((u) => u / steady - 1))).toBeLessThan(1e-5);
    expect(relativeError(summary.controls['friction.n'].gradient, -1.53494)).toBeLessThan(1e-5);
  });
});

describe('friction alone', () => {
  const channel = {
    mesh: { x: [0, 1000], cells: 2 },
    boundaries: { left: 'periodic', right: 'periodic' },
    initial: { depth: 0.1, velocity: 1 },
  };
  const speedAfter = async (friction, time) =>
    (await run({ ...channel, friction, time })).final.u[0];

  test('one implicit Manning step', async () => {
    expect(await speedAfter({ law: 'manning', n: 0.03 }, { end: 10, step: 10 })).toBeCloseTo(
      0.508383,
      6,
    );
  });

  test.each([
    [{ law: 'manning', n: 0.03 }, 1 / (1 + (10 * G * 0.03 ** 2) / 0.1 ** (4 / 3))],
    [{ law: 'chezy', c: 30 }, 1 / (1 + (10 * G) / (30 ** 2 * 0.1))],
    [{ law: 'darcy', f: 0.05 }, 1 / (1 + (10 * 0.05) / (8 * 0.1))],
    [{ law: 'linear', rate: 0.1 }, Math.exp(-1)],
  ])('%j slows a current as the exact solution does', async (friction, exact) => {
    expect(relativeError(await speedAfter(friction, { end: 10, step: 0.001 }), exact)).toBeLessThan(
      1e-4,
    );
  });
});
