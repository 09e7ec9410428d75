import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { loadBackend } from '../src/backends/index.js';
import { FORMULAS } from '../src/tensor/elementwise.js';
import { evaluate } from '../src/tensor/evaluate.js';
import { where } from '../src/tensor/ops.js';
import { asNumber, elementwise, input, scalar } from '../src/tensor/tensor.js';
import { largest } from './helpers.js';
import { CPU_BACKENDS, randomGraph, recipes, runFused } from './kernels-helpers.js';

const RUNS = Number(process.env.THALWEG_GRAPHS ?? 0);

const graphs = recipes(
  fc.oneof(
    fc.integer({ min: 1, max: 70 }),
    fc.integer({ min: 2040, max: 9000 }),
    fc.integer({ min: 40_000, max: 41_000 }),
  ),
);

describe.each(CPU_BACKENDS)('%s', (name) => {
  test('random graphs and their adjoints match the host', async () => {
    const backend = await loadBackend(name, { cells: 1, threads: 1 });
    const property = fc.asyncProperty(graphs, async (recipe) => {
      const { inputs, values, outputs, derivatives } = randomGraph(...recipe);
      const expected = await evaluate(
        outputs,
        inputs.map((node, i) => [node, values[i]]),
      );
      const found = await runFused(backend, inputs, outputs, values, { derivatives });
      expected.forEach((exact, i) => {
        const error = largest(exact.map((value, k) => value - found[i][k]));
        expect(error).toBeLessThanOrEqual(1e-10 * (1 + largest(exact)));
      });
    });
    const numRuns = RUNS || (name === 'wasm' ? 100 : 12);
    await fc.assert(property, { seed: 4, numRuns, endOnFailure: true });
  });

  test('every elementwise op matches the host, also at the ends of its range', async () => {
    const sizes = [
      1e-310,
      1e-300,
      1e-30,
      1e-9,
      0.3,
      0.5,
      1,
      1 + 1e-12,
      2,
      2.5,
      3,
      50,
      700,
      709.7,
      710,
      1e30,
      1e300,
      Infinity,
    ];
    const points = [0, NaN, ...sizes, ...sizes.map((size) => -size)];
    const pairs = points.flatMap((a) => points.map((b) => [a, b]));
    const values = [0, 1].map((side) => Float64Array.from(pairs, (pair) => pair[side]));
    const [a, b] = values.map(({ length }) => input(length));
    const ops = Object.keys(FORMULAS).filter((op) => op !== 'broadcast');
    const arity = (op) => FORMULAS[op].length;
    const outputs = ops.map((op) =>
      asNumber(elementwise(op, ...[a, b, a.neg()].slice(0, arity(op)))),
    );
    const expected = await evaluate(
      outputs,
      [a, b].map((node, i) => [node, values[i]]),
    );
    const found = await runFused(await loadBackend(name, { cells: 1 }), [a, b], outputs, values);
    const wrong = ops.flatMap((op, i) =>
      pairs.flatMap(([x, y], k) => {
        const [exact, value] = [expected[i][k], found[i][k]];
        if (op === 'inverseCbrt' && !(x >= 1e-300 && x < Infinity)) return [];
        // The error of a logarithm is magnified by the size of the power.
        const tolerance = op === 'pow' ? 3e-13 : 1e-15;
        const isNear = Math.abs(value - exact) <= tolerance * Math.abs(exact) + 1e-306;
        const agrees = Number.isFinite(exact) ? isNear : Object.is(value, exact);
        return agrees ? [] : [`${op}(${x}, ${y}) = ${value}, not ${exact}`];
      }),
    );
    expect(wrong).toEqual([]);
  });

  test('the inverse cube root is good to the last digit at any exponent', async () => {
    const values = Float64Array.from({ length: 6000 }, (_, i) => 1.2589 ** (i - 3000));
    const x = input(values.length);
    const backend = await loadBackend(name, { cells: 1 });
    const [roots] = await runFused(backend, [x], [elementwise('inverseCbrt', x)], [values]);
    expect(largest(roots.map((root, i) => root * Math.cbrt(values[i]) - 1))).toBeLessThan(5e-16);
  });

  test('equal products cancel exactly beside a derivative', async () => {
    const inputs = [0, 1, 2, 3].map(() => input(100));
    const [a, b, copy, change] = inputs;
    const balance = a.mul(b).sub(copy.mul(b));
    const values = [3, 7, 3, 11].map((k) => new Float64Array(100).map((_, i) => (i + 1) / k));
    const backend = await loadBackend(name, { cells: 1 });
    const [found] = await runFused(backend, inputs, [balance.mul(change)], values, {
      derivatives: [change],
    });
    expect(largest(found)).toBe(0);
  });

  test('a condition may be combined with a constant one', async () => {
    const x = input(3);
    const outputs = [0, 1].flatMap((known) =>
      ['logicalAnd', 'logicalOr'].map((op) => where(x.less(2)[op](scalar(known)), x, -0.1)),
    );
    const backend = await loadBackend(name, { cells: 1 });
    const found = await runFused(backend, [x], outputs, [Float64Array.of(1, 2, 3)]);
    expect(found.map((values) => [...values])).toEqual([
      [-0.1, -0.1, -0.1],
      [1, -0.1, -0.1],
      [1, -0.1, -0.1],
      [1, 2, 3],
    ]);
  });
});
