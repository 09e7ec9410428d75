import fc from 'fast-check';
import { loadBackend } from '../src/backends/index.js';
import { Heap } from '../src/backends/heap.js';
import { Layout, marginsOf } from '../src/tensor/fusion/layout.js';
import { vjp } from '../src/tensor/differentiate.js';
import { IndexTable } from '../src/tensor/index-table.js';
import { concat, gather, interpolate, scatter, shift, slice, where } from '../src/tensor/ops.js';
import { broadcast, input } from '../src/tensor/tensor.js';

export const hasNative = (await loadBackend('auto', { cells: 1 })).name === 'native';
export const CPU_BACKENDS = hasNative ? ['wasm', 'native'] : ['wasm'];

/** Runs a graph as fused kernels, twice, since the second run meets used scratch memory. */
export async function runFused(backend, inputs, outputs, values, { vanishing, derivatives } = {}) {
  const heap = new Heap(backend.sharesHeap);
  const margins = marginsOf(outputs);
  const routine = await backend.compile(
    { inputs: [inputs], outputs: [outputs], derivatives },
    { heap, margins, vanishing },
  );
  const [from, to] = [inputs, outputs].map((nodes) => {
    const layout = new Layout(margins, nodes);
    return { layout, frame: heap.allocate(layout.length) };
  });
  for (const scale of [-3, 1]) {
    from.layout.offsets.forEach((offset, i) =>
      heap.values.set(
        values[i].map((value) => scale * value),
        from.frame + offset,
      ),
    );
    routine(from.frame, to.frame);
  }
  const frame = heap.values.slice(to.frame, to.frame + to.layout.length);
  const results = to.layout.offsets.map((offset, i) => {
    const result = frame.slice(offset, offset + outputs[i].size);
    frame.fill(0, offset, offset + result.length);
    return result;
  });
  if (frame.some((value) => value !== 0)) throw new Error('A kernel wrote outside its arrays');
  return results;
}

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
  choice: (a, b, { given }) =>
    where(a.less(given), a, given)
      .sub(where(b.less(0), 0, b))
      .mul(0.5),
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
  moved: (a, b, { table }) =>
    shift(scatter([{ values: gather(a, table(9, a.size)), table: table(9, a.size) }], a.size), -70)
      .add(b)
      .mul(0.5),
  halo(a, b, { random }) {
    const width = Math.ceil(a.size * random() ** 4);
    const padded = concat([slice(b, 0, width), a, slice(a, a.size - width, width).neg()]);
    return slice(padded.mul(0.5), 2 * width, a.size).add(slice(padded, 1, a.size).mul(0.5));
  },
  gather: (a, _, { table }) => gather(a, table(a.size, a.size)),
  edge(a, b, { table, random }) {
    const count = [1, 3, 17, 400, Math.ceil(1.5 * a.size)][Math.floor(5 * random())];
    const values = gather(a, table(count, a.size)).mul(gather(b, table(count, a.size)));
    return scatter([{ values, table: table(count, a.size) }], a.size)
      .mul(0.2)
      .add(b)
      .mul(0.5);
  },
};

/** A random graph, its adjoint, and values for its inputs. */
export function randomGraph(size, seed, steps) {
  const random = generator(seed);
  const inputs = [input(size), input(size), input(1), input(5), input(size)];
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
  const slopes = vjp([recent(0)], inputs.slice(0, 3), [inputs[4]]);
  return { inputs, values, outputs: [...results, ...slopes], derivatives: [inputs[4]] };
}

/** The arguments of `randomGraph`. */
export const recipes = (sizes) =>
  fc.tuple(
    sizes,
    fc.nat(),
    fc.array(fc.tuple(fc.constantFrom(...Object.keys(STEPS)), fc.nat(1), fc.nat(5)), {
      minLength: 6,
      maxLength: 16,
    }),
  );

/** A dam break over an uneven bed, with n unknown in every cell. */
export function basin(columns, rows, end = 1, more = {}) {
  return {
    mesh: { x: [0, 100], y: [0, 100], cells: [columns, rows] },
    bed: '0.2 * sin(x / 7) * cos(y / 9)',
    friction: { law: 'manning', n: 0.05 },
    initial: { level: 'x + y < 100 ? 2 : 1' },
    boundaries: { left: { discharge: 30 } },
    time: { end },
    observations: { gauge: { quantity: 'depth', at: [50, 50], time: end, value: 1 } },
    controls: { 'friction.n': { as: 'field' } },
    ...more,
  };
}
