// The GPU's part of the benchmark: fused WGSL against TensorFlow.js op by op on the same device,
// with the dispatches and bytes of a step. The problem is that of baseline.c.
//
//   node bench/gpu.js [cells along a side ...]
import * as tf from '@tensorflow/tfjs-core';
import { loadBackend } from '../dist/backends/index.js';
import { asTfFunction } from '../dist/backends/tfjs/ops.js';
import { InputError, Study } from '../dist/index.js';
import { buildProblem } from '../dist/study/problem.js';
import { traceProblem } from '../dist/study/trace.js';
import { Layout } from '../dist/tensor/fusion/layout.js';
import { topologicalOrder } from '../dist/tensor/graph.js';
import { damBreak } from './problem.js';

const REPEATS = 3;

const cost = ({ final }) => final.depth.square().sum();

/** The best time of a few, after one that compiles, and what the device did in the last. */
async function measure(work, counts = {}) {
  let [seconds, before] = [Infinity];
  await work();
  for (let repeat = 0; repeat < REPEATS; repeat++) {
    before = { ...counts };
    const start = performance.now();
    await work();
    seconds = Math.min(seconds, (performance.now() - start) / 1000);
  }
  const used = Object.entries(counts).map(([name, count]) => [name, count - before[name]]);
  return { seconds, ...Object.fromEntries(used) };
}

/** The graph of one step and the values that it starts from, as a back end receives them. */
async function captureStep(input) {
  const problem = await buildProblem(input, { backend: 'wasm', threads: 1, cost });
  let captured;
  const compile =
    async ({ inputs, outputs }, { heap, margins }) =>
    (...frames) => {
      const arrays = inputs.map((nodes, frame) => {
        const { offsets, sizes } = new Layout(margins, nodes);
        return offsets.map(
          (offset, i) =>
            new Float32Array(heap.values.subarray(frames[frame] + offset).subarray(0, sizes[i])),
        );
      });
      captured = { inputs, next: outputs[0], arrays };
      throw new Error('The step is captured');
    };
  const engine = { ...problem.engine, backend: { precision: 'f32', threads: 1, compile } };
  await traceProblem({ ...problem, engine }, { cost })
    .objective.value(problem.controls.map(({ start }) => start))
    .catch((error) => {
      if (!captured) throw error;
    });
  return captured;
}

/** Op by op at its best: state and constants stay on the device, and nothing is read until the end. */
async function opByOp(input, steps) {
  const { inputs, next, arrays } = await captureStep(input);
  const constants = topologicalOrder(next).filter(({ definition }) => definition.values);
  const step = asTfFunction([...inputs.flat(), ...constants], next);
  const fixed = [...arrays[1], ...constants.map((node) => new Float32Array(node.dataSync()))].map(
    (values) => tf.tensor1d(values),
  );
  let depth;
  const { seconds } = await measure(async () => {
    let state = arrays[0].map((values) => tf.tensor1d(values));
    for (let done = 0; done < steps; done++) {
      const before = state;
      state = tf.tidy(() => step([...before, ...fixed]).map((field) => tf.clone(field)));
      tf.dispose(before);
    }
    depth = await state[1].data();
    tf.dispose(state);
  });
  tf.dispose(fixed);
  return { seconds, cost: depth.reduce((sum, value) => sum + value * value, 0) };
}

async function measureSide(side, device, isSoftware) {
  const steps = isSoftware ? 64 : 1024;
  const study = await Study.open(damBreak({ side, steps }), { backend: 'webgpu', cost });
  // A study remembers its last run, so each one is made a little different.
  let n = 0.05;
  const forward = await measure(() => study.cost({ 'friction.n': (n += 1e-6) }), device.counts);
  const gradient = await measure(() => study.gradient(), device.counts);

  const fewer = steps / 16;
  const unfused = await opByOp(damBreak({ side, steps: fewer }), fewer);
  const expected = await (
    await Study.open(damBreak({ side, steps: fewer }), { backend: 'webgpu', cost })
  ).cost();
  if (!(Math.abs(unfused.cost / expected - 1) < 1e-6))
    throw new Error('The two ways of running a step disagree');

  const rate = ({ seconds }, count) => (side * side * count) / seconds / 1e6;
  const both = (value) => [forward, gradient].map(value).join(' / ');
  return {
    cells: `${side}²`,
    forward: rate(forward, steps).toPrecision(3),
    'value and gradient': rate(gradient, steps).toPrecision(3),
    'op by op, forward': rate(unfused, fewer).toPrecision(3),
    'fused over op by op': (rate(forward, steps) / rate(unfused, fewer)).toFixed(1),
    'dispatches a step': both(({ dispatches }) => (dispatches / steps).toFixed(1)),
    'bytes a cell and step': both(({ bytes }) => (bytes / steps / side ** 2).toFixed(0)),
  };
}

const backend = await loadBackend('webgpu', { cells: 1 }).catch((error) => {
  if (!(error instanceof InputError)) throw error;
  console.log(`\nNo GPU figures: ${error.message}`);
});
if (backend) {
  await tf.setBackend('webgpu');
  const isSoftware = Boolean(backend.warning);
  const asked = process.argv
    .slice(2)
    .map(Number)
    .filter((side) => side >= 2);
  const sides = asked.length ? asked : isSoftware ? [32, 128] : [32, 128, 512, 1000];
  const rows = [];
  for (const side of sides) rows.push(await measureSide(side, backend.device, isSoftware));
  console.log(
    '\nWebGPU, in million cell-steps per second. Pairs are forward / value and gradient.',
  );
  if (isSoftware) console.log(`These are not GPU speeds: ${backend.warning}.`);
  console.table(rows);
}
