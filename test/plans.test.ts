import { expect, test } from 'vitest';
import { emitLibrary } from '../src/backends/native/emit.js';
import { Study } from '../src/index.js';
import { planTiles } from '../src/tensor/fusion/tiles.js';
import { basin } from './kernels-helpers.js';

/** The plans of the forward step and of the adjoint. */
async function plansOf(columns, rows) {
  const description = basin(columns, rows, 0.01, {
    boundaries: {},
    time: { end: 0.01, step: 0.01 },
  });
  const study = await Study.open(description, { backend: 'wasm', threads: 1 });
  const { backend } = study.problem.engine;
  const [plans, { compile }] = [[], backend];
  backend.compile = (program, target) => {
    plans.push(planTiles(program, target.margins));
    return compile(program, target);
  };
  await study.gradient();
  return plans;
}

test('with a fixed step, the step and its adjoint each sweep a grid once', async () => {
  // The second grid has walls so long that their own loop is cut into tiles.
  for (const [columns, rows] of [
    [70, 60],
    [1100, 20],
  ]) {
    const sweeps = (await plansOf(columns, rows)).map(
      ({ stages }) => stages.filter(({ size }) => size === columns * rows).length,
    );
    expect(sweeps).toEqual([1, 1]);
  }
});

test('large grids of different widths have the same C', async () => {
  const sourcesOf = async (...cells) =>
    (await plansOf(...cells)).map((plan) => emitLibrary(plan, () => 0).source);
  expect(await sourcesOf(400, 150)).toEqual(await sourcesOf(300, 250));
});
