import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { loadBackend } from '../src/backends/index.js';
import { vjp } from '../src/tensor/differentiate.js';
import { FORMULAS } from '../src/tensor/elementwise.js';
import { evaluate } from '../src/tensor/evaluate.js';
import { IndexTable } from '../src/tensor/index-table.js';
import { gather, interpolate, scatter, shift, where } from '../src/tensor/ops.js';
import { asNumber, broadcast, elementwise, input, scalar } from '../src/tensor/tensor.js';
import { largest } from './helpers.js';
import { CPU_BACKENDS, runFused } from './kernels-helpers.js';

const RUNS = Number(process.env.THALWEG_GRAPHS ?? 0);

function generator(seed) {
  let state = (seed % 2147483646) + 1;
  return () => (state = (state * 48271) % 2147483647) / 2147483647;
}

/** Steps that keep values near one, and that a last digit cannot tip over a jump. */
const STEPS = {
  add: (a, b) => a.add(b).mul(0.5),
  sub: (a, b) => a.sub(b).mul(0.5),
  mul: (a, b) => a.mul(b),
  div: (a, b) => a.div(b.square().add(1)),
  root: (a) => a.square().add(0.5).sqrt().neg(),
  third: (a) =>
    a
      .abs()
      .add(1)
      .pow(-1 / 3),
  exp: (a) => a.square().neg().exp(),
  log: (a) => a.square().add(1).log(),
  extremes: (a, b, { given }) => a.minimum(b).add(a.maximum(given)).mul(0.5),
  where: (a, b, { given }) => where(given.greater(0).logicalAnd(given.less(0.7)), a, b),
  shift: (a, _, { random }) => shift(a, random() < 0.5 ? 1 : -1),
  far: (a, b, { random }) =>
    shift(a, Math.round(1400 * (random() - 0.5)))
      .add(b)
      .mul(0.5),
  stencil: (a, b) =>
    shift(a.mul(b), 37)
      .sub(shift(a.add(b), -37))
      .mul(0.3),
  mean: (a, b) => a.mean().add(b).mul(0.5),
  max: (a, b, { given }) => a.add(given).max().mul(b).mul(0.5),
  series: (a, b, { knots, given }) => interpolate(knots, knots.square(), given.mean()).mul(a),
  gather: (a, _, { table }) => gather(a, table(a.size, a.size)),
  edge(a, b, { table, random }) {
    const count = [1, 3, 17, Math.ceil(1.5 * a.size)][Math.floor(4 * random())];
    const values = gather(a, table(count, a.size)).mul(gather(b, table(count, a.size)));
    return scatter([{ values, table: table(count, a.size) }], a.size)
      .mul(0.2)
      .add(b)
      .mul(0.5);
  },
};

function randomGraph(size, seed, steps) {
  const random = generator(seed);
  const inputs = [input(size), input(size), input(1), input(5)];
  const values = inputs.map((node) =>
    Float64Array.from({ length: node.size }, () => 2 * random() - 1),
  );
  values[3].sort();
  const table = (length, range) =>
    new IndexTable(
      Array.from({ length }, () => Math.floor(random() * (range + 1)) - 1),
      range,
    );
  const tools = { random, table, given: inputs[0], knots: inputs[3] };
  const nodes = inputs.slice(0, 3).map((node) => broadcast(node, size));
  const recent = (back) => nodes[nodes.length - 1 - (back % nodes.length)];
  for (const [name, a, b] of steps)
    nodes.push(broadcast(STEPS[name](recent(a), recent(b), tools), size));
  const results = [recent(0), recent(2), recent(1).sum()];
  const slopes = vjp([recent(0)], inputs.slice(0, 3), [inputs[1]]);
  return { inputs, values, outputs: [...results, ...slopes] };
}

const graphs = fc.tuple(
  fc.oneof(fc.integer({ min: 1, max: 70 }), fc.integer({ min: 2040, max: 9000 })),
  fc.nat(),
  fc.array(fc.tuple(fc.constantFrom(...Object.keys(STEPS)), fc.nat(1), fc.nat(5)), {
    minLength: 6,
    maxLength: 16,
  }),
);

describe.each(CPU_BACKENDS)('%s', (name) => {
  test('random graphs and their adjoints match the host', async () => {
    const backend = await loadBackend(name, { cells: 1, threads: 1 });
    const property = fc.asyncProperty(graphs, async (recipe) => {
      const { inputs, values, outputs } = randomGraph(...recipe);
      const expected = await evaluate(
        outputs,
        inputs.map((node, i) => [node, values[i]]),
      );
      const found = await runFused(backend, inputs, outputs, values);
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
