// A small network learns Manning's n from descriptors of the land, through the solver.
// This is a twin experiment: a made-up rule gives the true n, and the gauges read a run with it.
//
//   node examples/roughness-network.js [backend] [epochs]
import * as tf from '@tensorflow/tfjs-core';
import { simulation } from 'thalweg/tfjs';

// Silences the advice of tfjs to install its native back end; the network is tiny.
tf.enableProdMode();

const [backend = 'auto', epochs = 200] = process.argv.slice(2);

const reach = {
  mesh: { x: [0, 400], cells: 80 },
  bed: '-0.002 * x',
  friction: { law: 'manning', n: 0.04 },
  initial: { depth: 0.7, discharge: 0.5 },
  boundaries: { left: { discharge: '0.5 + sin(pi * t / 600)^2' }, right: { depth: 0.7 } },
  time: { end: 600 },
  controls: { 'friction.n': { as: 'field' } },
};
const places = [30, 80, 130, 180, 230, 280, 330, 380];
const times = [150, 300, 450, 600];
const gauges = {
  x: places.flatMap((x) => times.map(() => x)),
  time: places.flatMap(() => times),
  value: places.flatMap(() => times.map(() => 0)),
};
const simulate = await simulation(
  { ...reach, observations: { gauges: { quantity: 'depth', data: gauges } } },
  { backend },
);

// Two descriptors for each cell, from 0 to 1: the cover of plants, and the coarseness of the bed.
const land = Array.from(simulate.cells.x, (x) => [Math.sin(x / 45) ** 2, Math.cos(x / 110) ** 2]);
const trueN = tf.tensor1d(land.map(([plants, grain]) => 0.02 + 0.04 * plants ** 2 + 0.015 * grain));
const measured = simulate({ 'friction.n': trueN }).observations.gauges;

const descriptors = tf.sub(tf.tensor2d(land), 0.5);
const layer = (inputs, outputs, seed) => {
  const weights = tf.variable(tf.randomNormal([inputs, outputs], 0, 1 / inputs, 'float32', seed));
  const biases = tf.variable(tf.zeros([outputs]));
  return (x) => tf.add(tf.matMul(x, weights), biases);
};
const [hidden, output] = [layer(2, 6, 1), layer(6, 1, 2)];
const roughness = () => tf.mul(0.04, tf.exp(output(tf.tanh(hidden(descriptors)))));

const meanSquare = (a, b) => tf.mean(tf.squaredDifference(a, b));
const loss = () =>
  meanSquare(simulate({ 'friction.n': roughness() }).observations.gauges, measured);
const report = (epoch) =>
  tf.tidy(() => {
    const errors = [loss(), meanSquare(tf.squeeze(roughness()), trueN)];
    const [depth, n] = errors.map((error) => Math.sqrt(error.dataSync()[0]).toPrecision(2));
    console.log(`epoch ${epoch}: RMSE of depth ${depth} m, of n ${n}`);
  });

const optimiser = tf.train.adam(0.05);
for (let epoch = 0; epoch < Number(epochs); epoch++) {
  if (epoch % 50 === 0) report(epoch);
  optimiser.minimize(loss);
}
report(epochs);
await simulate.close();
