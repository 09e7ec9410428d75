/* A user's program: one gradient on one thread, on two, and through TensorFlow.js. */
import * as tf from '@tensorflow/tfjs-core';
import { type CaseData, Study } from 'thalweg';
import { simulation } from 'thalweg/tfjs';

const basin: CaseData = {
  mesh: { x: [0, 10], y: [0, 10], cells: [80, 80] },
  friction: { law: 'manning', n: 0.03 },
  initial: { level: 'x < 5 ? 1 : 0.5' },
  time: { end: 0.5 },
  observations: { gauge: { quantity: 'depth', at: [5.5, 5], time: 0.5, value: 0.6 } },
  controls: { 'friction.n': {} },
};
// @ts-expect-error The declarations must be more than any.
export const slip: CaseData = { ...basin, time: 'always' };

const slopes: number[] = [];
for (const threads of [1, 2]) {
  const study = await Study.open(basin, { threads });
  slopes.push((await study.gradient()).gradient['friction.n'][0]);
}
const simulate = await simulation(basin);
const slopeAt = tf.grad((n) => simulate({ 'friction.n': n }).cost);
console.log(JSON.stringify([...slopes, slopeAt(tf.scalar(0.03)).dataSync()[0]]));
