import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { loadBackend } from '../src/backends/index.js';
import { Study } from '../src/index.js';
import { Stepper } from '../src/solver/stepper.js';
import * as shortcuts from '../src/tensor/fusion/shortcut.js';
import { CPU_BACKENDS, basin, randomGraph, recipes, runFused } from './kernels-helpers.js';

afterEach(() => vi.restoreAllMocks());

/** A shortcut may give 0 where the full loop gives -0. */
const unsigned = (values) => Array.from(values, (value) => value + 0);
const differences = (a, b) => unsigned(a).filter((value, i) => value !== b[i]).length;
const countFound = (spy) => spy.mock.results.filter(({ value }) => value).length;

test('shortcuts leave the results of random graphs as they are', async () => {
  const search = vi.spyOn(shortcuts, 'findShortcut');
  const backend = await loadBackend('wasm', { cells: 1, threads: 1 });
  const property = fc.asyncProperty(
    recipes(fc.integer({ min: 2048, max: 5000 })),
    async (recipe) => {
      const { inputs, values, outputs, derivatives } = randomGraph(...recipe);
      values[0].fill(0, 150);
      values[1].fill(0, 100, 1900);
      values[4].fill(0, 100, 1900);
      const full = await runFused(backend, inputs, outputs, values, { derivatives });
      const short = await runFused(backend, inputs, outputs, values, {
        derivatives,
        vanishing: [inputs[0], inputs[1], inputs[4]],
      });
      full.forEach((exact, i) => expect(differences(exact, short[i])).toBe(0));
    },
  );
  const numRuns = Number(process.env.THALWEG_GRAPHS ?? 20);
  await fc.assert(property, { seed: 2, numRuns, endOnFailure: true });
  expect(countFound(search)).toBeGreaterThan(5);
});

test('a flood over dry ground has the same depths and gradient with shortcuts', async () => {
  const flood = basin(151, 29, 3, {
    initial: { level: 'x < 20 ? 2 : -1' },
    observations: {
      // The flood reaches the first of these, and not the second.
      near: { quantity: 'depth', at: [25, 50], time: 3, value: 1 },
      far: { quantity: 'level', at: [90, 50], time: 3, value: 1 },
    },
    controls: { 'friction.n': { as: 'field' }, bed: { as: 'field' } },
  });
  const solve = async (backend, threads) => {
    const study = await Study.open(flood, { backend, threads });
    const { gradient } = await study.gradient();
    return [(await study.run()).final.depth, ...Object.values(gradient)];
  };
  const backend = CPU_BACKENDS.at(-1);
  const search = vi.spyOn(shortcuts, 'findShortcut');
  const short = await solve(backend, 2);
  expect(countFound(search)).toBeGreaterThan(3);
  expect(short[0].filter((depth) => depth === 0).length).toBeGreaterThan(2000);

  vi.spyOn(Stepper.prototype, 'survey').mockImplementation(() => undefined);
  (await solve(backend, 1)).forEach((exact, i) => {
    expect(exact.some((value) => value !== 0)).toBe(true);
    expect(differences(exact, short[i])).toBe(0);
  });
});
