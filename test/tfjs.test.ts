import { spawnSync } from 'node:child_process';
import * as tf from '@tensorflow/tfjs-core';
import { afterAll, expect, test } from 'vitest';
// The built files, since the solver's thread is plain Node.
import { ComputationError, InputError, Study } from '../dist/index.js';
import { simulation } from '../dist/tfjs/index.js';
import { damBreak } from './backends-cases.js';
import { distance, hasWebgpu } from './backends-helpers.js';
import { ROOT, relativeError } from './helpers.js';

tf.enableProdMode();
const controls = { 'friction.n': { as: 'field' }, gravity: {} };
const flume = { ...damBreak, controls };
const simulate = await simulation(flume, { backend: 'wasm' });
afterAll(() => simulate.close());

test('tf.grads sees through the solver, for a loss written in tfjs, and no tensor leaks', async () => {
  const loss = (n, gravity) => {
    const { cost, observations, final } = simulate({ 'friction.n': n, gravity });
    return tf.addN([tf.mul(cost, 1e-3), tf.sum(tf.square(observations.depth)), tf.sum(final.u)]);
  };
  const given = [tf.fill([16], 0.04), tf.scalar(9.5)];
  const tensors = tf.memory().numTensors;
  const found = tf.tidy(() =>
    tf
      .grads(loss)(given)
      .map((gradient) => gradient.dataSync()),
  );
  expect(tf.memory().numTensors).toBe(tensors);

  const cost = ({ misfit, observations, final }) =>
    misfit.mul(1e-3).add(observations.depth.simulated.square().sum()).add(final.u.sum());
  const { gradient } = await (
    await Study.open(flume, { backend: 'wasm', cost })
  ).gradient({ 'friction.n': 0.04, gravity: 9.5 });
  expect(distance(found[0], gradient['friction.n'])).toBeLessThan(1e-5);
  expect(distance(found[1], gradient.gravity)).toBeLessThan(1e-5);
});

const slopeOf = (run) =>
  tf
    .grad((n) => run({ 'friction.n': n }).cost)(tf.scalar(0.03))
    .dataSync()[0];

test('one value may stand for a whole field, and controls may be left out', async () => {
  const { cost, gradient } = await (await Study.open(damBreak, { backend: 'wasm' })).gradient();
  expect(relativeError(simulate().cost.dataSync()[0], cost)).toBeLessThan(1e-6);
  expect(relativeError(slopeOf(simulate), gradient['friction.n'][0])).toBeLessThan(1e-5);
});

test.skipIf(!hasWebgpu)('the same on webgpu', async () => {
  const onGpu = await simulation(damBreak, { backend: 'webgpu' });
  expect(relativeError(slopeOf(onGpu), slopeOf(simulate))).toBeLessThan(0.01);
  await onGpu.close();
  expect(() => onGpu()).toThrow(/closed/);
});

test('errors keep their kind and their words', async () => {
  await expect(simulation('no-such-case.yaml')).rejects.toThrow(InputError);
  expect(() => simulate({ n: tf.scalar(1) })).toThrow('the case has no control "n"');
  expect(() => simulate({ 'friction.n': tf.ones([3]) })).toThrow('16 unknown(s), not 3');
  expect(() => simulate({ gravity: tf.scalar(NaN) })).toThrow('not finite');
  expect(() => simulate({ gravity: tf.scalar(-1) })).toThrow(ComputationError);
  expect(simulate().cost.dataSync()[0]).toBeGreaterThan(0);
});

test('the example trains its network', () => {
  const args = ['examples/roughness-network.js', 'wasm', '50'];
  const { status, stdout } = spawnSync(process.execPath, args, { cwd: ROOT, encoding: 'utf8' });
  expect(status).toBe(0);
  const [first, last] = [...stdout.matchAll(/of n (\S+)/g)].map(([, error]) => Number(error));
  expect(last).toBeLessThan(first / 4);
});
