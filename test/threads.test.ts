import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Borders } from '../src/backends/cpu/borders.js';
import { loadBackend } from '../src/backends/index.js';
import { Study, calibrate } from '../src/index.js';
import { TimeLoop } from '../src/solver/time-loop.js';
import { ROOT } from './helpers.js';
import { CPU_BACKENDS, basin, randomGraph, recipes, runFused } from './kernels-helpers.js';

test.each([
  [
    [1, 1],
    [0, 100, 200],
  ],
  [
    [1, 1.5],
    [0, 120, 200],
  ],
  [
    [10, 1],
    [0, 75, 200],
  ],
  [
    [1, 1.25, 1],
    [0, 107, 193, 300],
  ],
])('threads that take %j a tile settle on the borders %j', (paces, expected) => {
  const borders = new Borders(
    expected.map((_, i) => 100 * i),
    25,
  );
  for (let round = 0; round < 100; round++)
    borders.adapt(paces.map((pace, i) => pace * (borders.at(i + 1) - borders.at(i))));
  expect(expected.map((_, i) => borders.at(i))).toEqual(expected);
});

test('random graphs give the same bits on any number of threads, with any borders', async () => {
  // The first run of each graph sends its borders as far as they go, in turn either way.
  const { adapt } = Borders.prototype;
  let turn = 0;
  const spy = vi.spyOn(Borders.prototype, 'adapt').mockImplementation(function (times) {
    const uneven = times.map(() => turn++ % 2);
    for (let round = 0; round < 30; round++) adapt.call(this, uneven);
  });
  onTestFinished(() => spy.mockRestore());
  const graphs = recipes(fc.integer({ min: 9000, max: 60_000 }));
  const property = fc.asyncProperty(
    graphs,
    fc.integer({ min: 2, max: 4 }),
    async (recipe, many) => {
      const { inputs, values, outputs, derivatives } = randomGraph(...recipe);
      const results = [];
      for (const threads of [1, many]) {
        const backend = await loadBackend('wasm', { cells: recipe[0], threads });
        const arrays = await runFused(backend, inputs, outputs, values, { derivatives });
        results.push(Buffer.concat(arrays.map(({ buffer }) => Buffer.from(buffer))));
      }
      expect(results[1].equals(results[0])).toBe(true);
    },
  );
  const numRuns = Number(process.env.THALWEG_GRAPHS ?? 8);
  await fc.assert(property, { seed: 7, numRuns, endOnFailure: true });
});

describe.each(CPU_BACKENDS)('%s', (backend) => {
  test('cost, gradient and tangent do not depend on the number of threads', async () => {
    const results = [];
    for (const threads of [1, 2, 5]) {
      const study = await Study.open(basin(131, 97, 2), { backend, threads });
      results.push([await study.gradient(), await study.tangent({ 'friction.n': 1 })]);
    }
    const [{ gradient }, tangent] = results[0];
    expect(gradient['friction.n'].reduce((sum, slope) => sum + slope) / tangent).toBeCloseTo(1, 9);
    expect(results[1]).toEqual(results[0]);
    expect(results[2]).toEqual(results[0]);
  });

  test('a small problem runs the columns of its Jacobian on other threads', async () => {
    const flume = {
      mesh: { x: [0, 100], cells: 300 },
      friction: { law: 'manning', n: 0.05 },
      initial: { depth: 1 },
      boundaries: { left: { discharge: 0.7 }, right: { depth: 1 } },
      time: { end: 600 },
      observations: {
        depth: { quantity: 'depth', at: 10, time: 550, value: 1.1, sigma: 0.01 },
        speed: { quantity: 'u', at: 90, time: 500, value: 0.9, sigma: 0.01 },
      },
      controls: { 'friction.n': {}, 'boundaries.left.discharge': {} },
      optimiser: { maxIterations: 2 },
    };
    const onThisThread = vi.spyOn(TimeLoop.prototype, 'tangent');
    const shared = await calibrate(flume, { backend, threads: 2 });
    expect(onThisThread).not.toHaveBeenCalled();
    const alone = await calibrate(flume, { backend, threads: 1 });
    expect(onThisThread).toHaveBeenCalled();
    onThisThread.mockRestore();
    expect(shared.summary.controls).toEqual(alone.summary.controls);
    expect(shared.summary.cost.final).toBeLessThan(shared.summary.cost.initial / 10);
  });
});

test('the number of threads is checked', async () => {
  for (const threads of [0, -1, 1.5, NaN])
    await expect(loadBackend('wasm', { cells: 1, threads })).rejects.toThrow(/whole number/);
});

test.runIf(process.platform === 'linux')(
  'workers leave when idle, return, and do not hold up the exit',
  () => {
    const script = `
    import { readdirSync } from 'node:fs';
    import { setTimeout } from 'node:timers/promises';
    import { Study } from ${JSON.stringify(pathToFileURL(join(ROOT, 'dist/index.js')))};
    const count = () => readdirSync('/proc/self/task').length;
    const open = (threads) => Study.open(${JSON.stringify(basin(100, 100, 0.5))}, { backend: 'wasm', threads });
    const costs = [await (await open(1)).cost({ 'friction.n': 0.03 })];
    const before = count();
    let study;
    for (let i = 0; i < 4; i++) await (study = await open(3)).cost();
    const working = count() - before;
    for (let i = 0; i < 300 && count() > before; i++) await setTimeout(100);
    const idle = count() - before;
    costs.push(await study.cost({ 'friction.n': 0.03 }));
    console.log(JSON.stringify({ working, idle, again: count() - before, costs }));`;
    const { status, stdout, stderr } = spawnSync(
      process.execPath,
      ['--input-type=module', '-e', script],
      {
        encoding: 'utf8',
        timeout: 150_000,
      },
    );
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    const { working, idle, again, costs } = JSON.parse(stdout);
    expect(working).toBeLessThanOrEqual(6);
    expect({ idle, again }).toEqual({ idle: 0, again: 2 });
    expect(costs[1]).toBe(costs[0]);
  },
);
