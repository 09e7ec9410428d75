import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { lbfgsb } from '../src/inverse/lbfgsb.js';
import { levenbergMarquardt } from '../src/inverse/levenberg-marquardt.js';
import { jvp, vjp } from '../src/tensor/differentiate.js';
import { evaluate } from '../src/tensor/evaluate.js';
import { concat, shift, slice, split } from '../src/tensor/ops.js';
import { input, scalar, tensor } from '../src/tensor/tensor.js';
import { largest } from './helpers.js';

const OPTIONS = { maxIterations: 2000, tolerance: 1e-14 };
const boxOf = (start, lower = -Infinity, upper = Infinity) => {
  const spread = (value) => Float64Array.from(start, (_, i) => value[i] ?? value);
  return { start: Float64Array.from(start), lower: spread(lower), upper: spread(upper) };
};

function quasiNewton(cost, box, fails = () => false) {
  const x = input(box.start.length);
  const outputs = [cost(x), ...vjp([cost(x)], [x], [scalar(1)])];
  const costAndGradient = async (at) => {
    expect(at.every((value, i) => value >= box.lower[i] && value <= box.upper[i])).toBe(true);
    const [[value], gradient] = await evaluate(outputs, [[x, at]]);
    return { cost: fails(at) ? Infinity : value, gradient };
  };
  return lbfgsb(costAndGradient, box, OPTIONS);
}

function gaussNewton(residualsOf, box, fails = () => false) {
  const [x, direction] = [input(box.start.length), input(box.start.length)];
  const residuals = residualsOf(x);
  const tangent = jvp([residuals], [x], [direction]);
  const column = async (at, k) =>
    (
      await evaluate(tangent, [
        [x, at],
        [direction, at.map((_, i) => +(i === k))],
      ])
    )[0];
  const problem = {
    residuals: async (at) => (fails(at) ? undefined : (await evaluate([residuals], [[x, at]]))[0]),
    jacobian: (at) => Promise.all([...at.keys()].map((k) => column(at, k))),
  };
  return levenbergMarquardt(problem, box, OPTIONS);
}

const parts = (x) => split(x, Array(x.size).fill(1));
const rosenbrock = (x) => {
  const [head, tail] = [slice(x, 0, x.size - 1), slice(x, 1, x.size - 1)];
  return concat([tail.sub(head.square()).mul(10), head.sub(1)]);
};
const halfSquares = (residuals) => (x) => residuals(x).square().sum().mul(0.5);

describe('L-BFGS-B on the bounded problems of Hock and Schittkowski (1981)', () => {
  const wood = ([a, b, c, d]) =>
    b
      .sub(a.square())
      .square()
      .mul(100)
      .add(a.sub(1).square())
      .add(d.sub(c.square()).square().mul(90))
      .add(c.sub(1).square())
      .add(b.sub(1).square().add(d.sub(1).square()).mul(10.1))
      .add(b.sub(1).mul(d.sub(1)).mul(19.8));
  const logs = (x) =>
    x
      .sub(2)
      .log()
      .square()
      .add(x.neg().add(10).log().square())
      .sum()
      .sub(x.log().sum().mul(0.2).exp());
  test.each([
    [1, halfSquares(rosenbrock), boxOf([-2, 1], [-Infinity, -1.5]), [1, 1]],
    [
      3,
      (x) => parts(x)[1].add(parts(x)[1].sub(parts(x)[0]).square().mul(1e-5)),
      boxOf([10, 1], [-Infinity, 0]),
      [0, 0],
    ],
    [
      4,
      (x) => parts(x)[0].add(1).pow(3).div(3).add(parts(x)[1]),
      boxOf([1.125, 0.125], [1, 0]),
      [1, 0],
    ],
    [
      5,
      (x) =>
        x
          .sum()
          .sin()
          .add(parts(x)[0].sub(parts(x)[1]).square())
          .add(x.mul(tensor([-1.5, 2.5])).sum()),
      boxOf([0, 0], [-1.5, -3], [4, 3]),
      [0.5 - Math.PI / 3, -0.5 - Math.PI / 3],
    ],
    [38, (x) => wood(parts(x)), boxOf([-3, -1, -3, -1], -10, 10), [1, 1, 1, 1]],
    [
      45,
      (x) =>
        parts(x)
          .reduce((a, b) => a.mul(b))
          .div(-120)
          .add(2),
      boxOf([1, 2, 2, 2, 2], 0, [1, 2, 3, 4, 5]),
      [1, 2, 3, 4, 5],
    ],
    [110, logs, boxOf(Array(10).fill(9), 2.001, 9.999), Array(10).fill(9.35026583)],
  ])('problem %d', async (_, cost, box, solution) => {
    const { x, converged } = await quasiNewton(cost, box);
    expect(converged).toBe(true);
    expect(largest(x.map((value, i) => value - solution[i]))).toBeLessThan(1e-5);
  });

  test('a string under an obstacle, in 300 variables, takes its exact shape', async () => {
    // -u'' = 1 with u <= 0.08 touches the obstacle at x = 0.4.
    const [count, h] = [299, 1 / 300];
    const energy = (u) =>
      u
        .square()
        .sub(u.mul(shift(u, 1)))
        .div(h)
        .sub(u.mul(h))
        .sum();
    const { x } = await quasiNewton(energy, boxOf(Array(count).fill(0), -Infinity, 0.08));
    const exact = (at) => 0.08 - Math.max(0.4 - Math.min(at, 1 - at), 0) ** 2 / 2;
    expect(largest(x.map((value, i) => value - exact((i + 1) * h)))).toBeLessThan(1e-5);
  });
});

describe.each([
  ['L-BFGS-B', (residuals, ...rest) => quasiNewton(halfSquares(residuals), ...rest)],
  ['Levenberg-Marquardt', gaussNewton],
])('%s', (_, solve) => {
  test("follows Rosenbrock's valley in ten dimensions", async () => {
    const { x } = await solve(rosenbrock, boxOf(Array(10).fill(0)));
    expect(largest(x.map((value) => value - 1))).toBeLessThan(1e-6);
  });

  test('ends exactly on a bound that cuts the valley', async () => {
    const { x, converged } = await solve(rosenbrock, boxOf([-1.2, 1], -2, [0.5, 2]));
    expect([converged, ...x]).toEqual([true, 0.5, expect.closeTo(0.25, 6)]);
  });

  test('backs off from points where the model fails', async () => {
    let failures = 0;
    const fails = ([value]) => value > 0.11 && ++failures;
    const { x, converged } = await solve(
      (v) => v.mul(20).exp().sub(Math.exp(2)),
      boxOf([0]),
      fails,
    );
    expect(failures).toBeGreaterThan(0);
    expect([converged, ...x]).toEqual([true, expect.closeTo(0.1, 7)]);
  });

  test('says so when failures bar the way', async () => {
    const { x, converged } = await solve(
      (v) => v.sub(1),
      boxOf([0]),
      ([value]) => value > 0.5,
    );
    expect([converged, ...x]).toEqual([false, expect.closeTo(0.5, 2)]);
  });

  test('meets the optimality conditions of random bounded least squares', async () => {
    const numbers = (length) =>
      fc.array(fc.integer({ min: -9, max: 9 }), { minLength: length, maxLength: length });
    const property = fc.asyncProperty(numbers(20), numbers(4), async (entries, targets) => {
      const rows = targets.map((_, row) => tensor(entries.slice(5 * row, 5 * row + 5)));
      const residuals = (v) =>
        concat([
          ...rows.map((row, i) =>
            row
              .mul(v)
              .sum()
              .sub(3 * targets[i]),
          ),
          v,
        ]);
      const { x } = await solve(residuals, boxOf([0, 0, 0, 0, 0], -1, 1));
      const v = input(5);
      const [gradient] = await evaluate(vjp([halfSquares(residuals)(v)], [v], [scalar(1)]), [
        [v, x],
      ]);
      expect(
        largest(x.map((value, i) => Math.min(Math.max(value - gradient[i], -1), 1) - value)),
      ).toBeLessThan(1e-3);
    });
    await fc.assert(property, { seed: 2, numRuns: 25 });
  });
});

test('Levenberg-Marquardt goes on through a singular Jacobian, and explains one that overflows', async () => {
  const vector = (...values) => Float64Array.from(values);
  // The first two variables act alike, and far more strongly once the third has left zero.
  const fit = (k) =>
    levenbergMarquardt(
      {
        residuals: async ([a, b, c]) => vector(c * (k * (a + b) + 1), c - 1),
        jacobian: async ([a, b, c]) => [
          vector(k * c, 0),
          vector(k * c, 0),
          vector(k * (a + b) + 1, 1),
        ],
      },
      boxOf([0, 0, 0], -9, 9),
      OPTIONS,
    );
  expect((await fit(1e8)).x[2]).toBeCloseTo(1, 9);
  await expect(fit(1e200)).rejects.toThrow(/the Jacobian is singular or too large/);
});
