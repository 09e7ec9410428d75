import { describe, expect, test } from 'vitest';
import { loadBackend } from '../src/backends/index.js';
import { DeviceStepper } from '../src/solver/device-stepper.js';
import { jvp, vjp } from '../src/tensor/differentiate.js';
import { dot } from '../src/tensor/dot.js';
import { evaluate } from '../src/tensor/evaluate.js';
import { IndexTable } from '../src/tensor/index-table.js';
import { gridLevels } from '../src/tensor/linear/grid-levels.js';
import { Pattern } from '../src/tensor/linear/pattern.js';
import { shift } from '../src/tensor/ops.js';
import { linePattern, multiply, solve } from '../src/tensor/solve.js';
import { input, tensor } from '../src/tensor/tensor.js';
import { distance, hasWebgpu } from './backends-helpers.js';
import { relativeError } from './helpers.js';
import { CPU_BACKENDS, runFused } from './kernels-helpers.js';

const noise = (length, seed) =>
  Float64Array.from({ length }, (_, i) => Math.fround(Math.sin(seed + 1e3 * Math.sin(i + seed))));
const run = (length, first, stride = 1) => Array.from({ length }, (_, i) => first + i * stride);

function banded(size, lines, options = {}) {
  const pattern = linePattern(size, lines, options);
  const { length } = pattern.columns;
  const coefficients = pattern.columns.map((_, k) =>
    noise(size, k).map((value) => value + (2 * k + 1 === length ? length + 1 : 0)),
  );
  return { pattern, coefficients };
}

/** mass - div(a grad), in five points that are not symmetric, with walls or without. */
function helmholtz(columns, rows, mass, cyclic) {
  const size = columns * rows;
  const move = (at, cells) =>
    cyclic ? (at + cells) % cells : Math.min(Math.max(at, 0), cells - 1);
  const cellOf = (k) => [k % columns, Math.floor(k / columns)];
  const tables = [0, -1, 1, 0, 0].map((dx, k) => {
    const dy = [0, 0, 0, -1, 1][k];
    const indices = run(size, 0).map(cellOf);
    return new IndexTable(
      indices.map(([i, j]) => move(i + dx, columns) + columns * move(j + dy, rows)),
      size,
    );
  });
  const others = [1, 2, 3, 4].map((k) =>
    noise(size, k).map((value, i) => -2 - Math.sin((6 * i) / size) - 0.1 * value),
  );
  const diagonal = others[0].map((_, i) => others.reduce((sum, other) => sum - other[i], mass));
  const lines = [columns, rows].map((cells) => ({ cells, spacing: 1, cyclic }));
  const pattern = new Pattern(tables, gridLevels(lines, cellOf));
  return { pattern, coefficients: [diagonal, ...others] };
}

const SYSTEMS = {
  'tridiagonal rows': banded(36, [run(17, 0), run(17, 18)]),
  'cyclic columns': banded(33, [run(11, 0, 3), run(11, 1, 3), run(11, 2, 3)], { cyclic: true }),
  'cyclic lines that are shorter than the band': banded(6, [[0], [1, 2], [3, 4, 5]], {
    cyclic: true,
    reach: 2,
  }),
  'a pentadiagonal line': banded(41, [run(41, 0)], { reach: 2 }),
  'a plane with walls': helmholtz(23, 14, 0.01, false),
  'a nearly singular periodic plane': helmholtz(16, 16, 1e-6, true),
};

/** A solve between other ops, with its tangent and its adjoint. */
function graphOf({ pattern, coefficients }) {
  const { size } = pattern;
  const values = [noise(size, 9), ...coefficients];
  const inputs = values.map(() => input(size));
  const x = solve(pattern, inputs.slice(1), inputs[0].add(shift(inputs[0], 1)));
  const y = shift(x, -1).mul(x);
  const directions = inputs.map((_, k) => noise(size, 20 + k));
  const weights = noise(size, 30);
  const tangent = jvp([y], inputs, directions.map(tensor));
  const outputs = [x, y, ...tangent, ...vjp([y], inputs, [tensor(weights)])];
  const onHost = (given = values) =>
    evaluate(
      outputs,
      inputs.map((node, i) => [node, given[i]]),
    );
  return { inputs, values, outputs, directions, weights, onHost };
}

describe.each(Object.keys(SYSTEMS))('%s', (name) => {
  const { pattern, coefficients } = SYSTEMS[name];
  // The solver's backward error, 1e-13, times the condition number.
  const tolerance = /singular/.test(name) ? 1e-6 : 1e-10;

  test('gives back the vector that the matrix, or its transpose, was applied to', () => {
    const takesPart = (i) => pattern.columns.some(({ indices }) => indices[i] >= 0);
    const x = noise(pattern.size, 7).map((value, i) => (takesPart(i) ? value : 0));
    const matrix = coefficients.map(tensor);
    for (const each of [pattern, pattern.transposed]) {
      const found = solve(each, matrix, multiply(each, matrix, tensor(x)));
      expect(distance(found.dataSync(), x)).toBeLessThan(tolerance);
    }
  });

  test('has an adjoint that is the transpose of its tangent', async () => {
    const { directions, weights, onHost } = graphOf(SYSTEMS[name]);
    const [, , tangent, ...slopes] = await onHost();
    const reversed = slopes.reduce((sum, slope, k) => sum + dot(slope, directions[k]), 0);
    expect(relativeError(reversed, dot(tangent, weights))).toBeLessThan(tolerance);
  });
});

test('the tangent matches differences', async () => {
  const { values, directions, onHost } = graphOf(SYSTEMS['cyclic columns']);
  const moved = (step) => values.map((own, k) => own.map((x, i) => x + step * directions[k][i]));
  const [[, , tangent], [, up], [, down]] = await Promise.all(
    [0, 1e-5, -1e-5].map((step) => onHost(moved(step))),
  );
  const differences = up.map((value, i) => (value - down[i]) / 2e-5);
  expect(distance(tangent, differences)).toBeLessThan(1e-8);
});

test('a system without a solution gives NaN, and a zero right side gives zero', () => {
  const line = linePattern(8, [run(8, 0)], { cyclic: true });
  expect(solve(line, [-1, 2, -1], tensor(noise(8, 1))).dataSync()[3]).toBeNaN();
  const { pattern, coefficients } = SYSTEMS['a plane with walls'];
  const [, ...others] = coefficients.map(tensor);
  const right = noise(pattern.size, 1);
  expect(solve(pattern, [0.3, ...others], tensor(right)).dataSync()[3]).toBeNaN();
  const still = solve(pattern, coefficients.map(tensor), tensor(right.fill(0)));
  expect(still.dataSync()).toEqual(right);
});

/** A plane, and lines in an array that is long enough to be shared between threads. */
function bothKinds(size) {
  const graphs = [helmholtz(11, 10, 1, false), banded(size, [run(90, 0), run(90, size - 90)])].map(
    graphOf,
  );
  return {
    inputs: graphs.flatMap(({ inputs }) => inputs),
    values: graphs.flatMap(({ values }) => values),
    outputs: graphs.map(({ outputs }) => outputs[1]),
    onHost: () => Promise.all(graphs.map(async ({ onHost }) => (await onHost())[1])),
  };
}

test.each(CPU_BACKENDS)(
  '%s gives the digits of the host on any number of threads',
  async (name) => {
    const { inputs, values, outputs, onHost } = bothKinds(4200);
    const exact = await onHost();
    for (const threads of [1, 2]) {
      const backend = await loadBackend(name, { cells: 4200, threads });
      const found = await runFused(backend, inputs, outputs, values);
      found.forEach((result, i) => expect(distance(result, exact[i])).toBe(0));
    }
  },
);

test.skipIf(!hasWebgpu)('webgpu matches the host, and fails as it does', async () => {
  const backend = await loadBackend('webgpu', { cells: 1 });
  const { inputs, values, outputs: next, onHost } = bothKinds(200);
  const step = { state: next.map(({ size }) => input(size)), parameters: inputs, next };
  const stepper = new DeviceStepper(step, { backend, compileSeconds: 0 }, backend.device);
  const [launch, to] = [await stepper.forward(), stepper.acquire()];
  const onDevice = (given) => {
    launch(stepper.load([[], [], ...given]), stepper.parameterFrame, to);
    return stepper.read(to, stepper.state);
  };
  const [, failed] = await onDevice([...values.slice(0, -3), [], [], []]);
  expect(failed[1]).toBeNaN();
  const [found, exact] = [await onDevice(values), await onHost()];
  found.forEach((result, i) => expect(distance(result, exact[i])).toBeLessThan(1e-4));
});
