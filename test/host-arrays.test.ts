import { expect, test } from 'vitest';
import { Study } from '../src/index.js';
import { firstNonFinite } from '../src/tensor/compute.js';
import { evaluate } from '../src/tensor/evaluate.js';
import { customOp, slice } from '../src/tensor/ops.js';
import { broadcast, input } from '../src/tensor/tensor.js';
import { basin } from './kernels-helpers.js';

test('large results own their memory, and have the right values', async () => {
  const size = 600_000;
  const [x, none] = [input(size), input(1)];
  const zeros = broadcast(none, size);
  const values = new Float64Array(size).map((_, i) => i);
  const half = size / 2;
  const outputs = [x, zeros, slice(x, 1, half), slice(zeros, 1, half), x.add(1).mul(2)];
  const found = await evaluate(outputs, [
    [x, values],
    [none, Float64Array.of(0)],
  ]);
  expect(found.map((array) => array.at(-1))).toEqual([size - 1, 0, half, 0, 2 * size]);
  expect(found.map((array) => array.buffer.byteLength - array.byteLength)).toEqual([0, 0, 0, 0, 0]);
  expect(found[0] === values).toBe(false);
});

test('the first value that is not finite is found wherever it lies, also after an overflow', () => {
  for (const filler of [1, 1e308]) {
    expect(firstNonFinite(new Float64Array(11).fill(filler))).toBe(-1);
    for (const fault of [NaN, Infinity, -Infinity])
      for (let at = 0; at < 11; at++)
        expect(firstNonFinite(new Float64Array(11).fill(filler).fill(fault, at))).toBe(at);
  }
});

test('a custom op may keep its arguments, whatever the caller does with what it fed', async () => {
  const [x, fed] = [input(3), Float64Array.of(1, 2, 3)];
  const kept: Float64Array[] = [];
  const keeper = {
    evaluate: async (args: Float64Array[]) => Float64Array.of(kept.push(...args)),
  };
  await evaluate([customOp(keeper, [slice(x, 1, 2), x, x.mul(2)], 1)], [[x, fed]]);
  fed.fill(0);
  expect(kept.map((array) => [...array])).toEqual([
    [2, 3],
    [1, 2, 3],
    [2, 4, 6],
  ]);
});

test.each([
  [[1, 1e100, 1, -1e100], 2],
  [[2 ** -60, 1, -1], 2 ** -60],
  [[1, Infinity, 1], Infinity],
  [[-1e308, -1e308, 1], -Infinity],
  [[1, NaN, 1], NaN],
])('the sum of %s is %s', async (terms, total) => {
  const x = input(terms.length);
  expect((await evaluate([x.sum()], [[x, Float64Array.from(terms)]]))[0][0]).toBe(total);
});

test.each([[{ as: 'field' }], [{ as: 'field', spacing: 30 }]])(
  'changing a result does not change the study, with a bed of %j',
  async (bed) => {
    const open = () => Study.open(basin(9, 7, 5, { controls: { bed } }), { backend: 'wasm' });
    const [study, fresh] = [await open(), await open()];
    const { final, fields } = await study.run();
    expect(fields.bed.value.buffer === final.bed.buffer).toBe(false);
    for (const array of [final.bed, final.depth, fields.bed.value])
      array.forEach((value, i) => (array[i] = value + 0.01 * Math.sin(i)));
    expect(await study.cost()).toBe(await fresh.cost());
    const moved = { bed: fields.bed.value.slice(0, study.start.bed.length) };
    expect(await study.cost(moved)).toBe(await fresh.cost(moved));
    expect(study.start).toEqual(fresh.start);
  },
);
