import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { jvp, vjp } from '../src/tensor/differentiate.js';
import { evaluate } from '../src/tensor/evaluate.js';
import { IndexTable } from '../src/tensor/index-table.js';
import {
  concat,
  gather,
  interpolate,
  newtonRoot,
  scatter,
  shift,
  where,
} from '../src/tensor/ops.js';
import { input, scalar, tensor } from '../src/tensor/tensor.js';

const table = new IndexTable([2, 0, -1, 2], 4);
const FUNCTIONS = {
  arithmetic: (x) =>
    x
      .mul(x)
      .sub(x.neg().div(x.add(3)))
      .reciprocal(),
  roots: (x) =>
    x
      .sqrt()
      .add(x.pow(7 / 3))
      .add(x.pow(-1 / 6))
      .add(x.pow(1.5)),
  power: (x) => x.pow(shift(x, 1).add(0.3)),
  transcendental: (x) => x.exp().log().sin().add(x.cos().tanh()).add(x.atan()),
  choices: (x) =>
    where(x.greater(1), x.square(), x.sub(0.7).abs()).maximum(0.4).minimum(x.mul(1.3)),
  shifts: (x) => shift(x, 1).mul(shift(x.square(), -2)).add(x),
  tables: (x) => scatter([{ values: gather(x, table).mul(x), table }], 4),
  reductions: (x) => x.mul(x.sum()).div(x.max()).add(x.min().mul(x.mean())),
  interpolation: (x) => concat([interpolate(tensor([0, 1, 3, 9]), x, x.sum()), x]),
  root: (x) =>
    newtonRoot(
      (r) => ({ value: r.pow(3).add(r).sub(x), slope: r.square().mul(3).add(1) }),
      scalar(1),
      9,
    ),
};

describe.each(Object.entries(FUNCTIONS))('%s', (_, f) => {
  test('forward mode, reverse mode and central differences agree', async () => {
    const [x, direction] = [input(4), input(4)];
    const y = f(x);
    const weights = tensor(Array.from({ length: y.size }, (_, i) => Math.cos(i)));
    const forward = jvp([y], [x], [direction])[0].mul(weights).sum();
    const reverse = vjp([y], [x], [weights])[0].mul(direction).sum();
    // Irrational offsets keep the points off every kink.
    const point = fc.array(fc.integer({ min: 20, max: 200 }), { minLength: 4, maxLength: 4 });
    const property = fc.asyncProperty(point, point, async (at, along) => {
      const [values, change] = [at, along].map((list) =>
        Float64Array.from(list, (v, i) => v / 100 + Math.sqrt(i + 2) / 997),
      );
      const valueAt = (step) =>
        f(tensor(values).add(tensor(change).mul(step)))
          .mul(weights)
          .sum()
          .dataSync()[0];
      const [[tangent], [adjoint]] = await evaluate(
        [forward, reverse],
        [
          [x, values],
          [direction, change],
        ],
      );
      expect(Math.abs(tangent - adjoint)).toBeLessThan(1e-12 * (1 + Math.abs(tangent)));
      expect(Math.abs(tangent - (valueAt(1e-6) - valueAt(-1e-6)) / 2e-6)).toBeLessThan(
        1e-6 * (1 + Math.abs(tangent)),
      );
    });
    await fc.assert(property, { seed: 1, numRuns: 20 });
  });
});

async function gradient(f, at) {
  const x = input(at.length);
  const [slopes] = await evaluate(vjp([f(x).sum()], [x], [scalar(1)]), [
    [x, Float64Array.from(at)],
  ]);
  return [...slopes];
}

test.each([0.5, 1.5, 5 / 3, 7 / 3, 1.7])(
  'x^%d has a finite derivative at zero',
  async (exponent) => {
    expect(await gradient((x) => x.pow(exponent), [0, 1])).toEqual([
      0,
      expect.closeTo(exponent, 12),
    ]);
  },
);

test('ties share their derivative', async () => {
  expect(await gradient((x) => x.max(), [2, 1, 2, 2])).toEqual([1 / 3, 0, 1 / 3, 1 / 3]);
  expect(await gradient((x) => x.maximum(1), [0, 1, 2])).toEqual([0, 0.5, 1]);
});

test('the same op on the same tensors is one node', () => {
  const [a, b] = [input(3), input(3)];
  expect(a.add(b).sqrt()).toBe(b.add(a).sqrt());
});

test('tensors of different sizes do not combine', () => {
  expect(() => input(3).add(input(4))).toThrow('size 3 and 4');
});
