import { Matrix, inverse } from 'ml-matrix';
import { evenly } from './twin.js';

export const options = { backend: 'wasm', threads: 1 };

export const reach = {
  mesh: { x: [0, 400], cells: 20 },
  bed: '-0.001 * x',
  friction: { law: 'manning', n: 0.03 },
  initial: { depth: 1, discharge: 1 },
  boundaries: { left: { discharge: 1 }, right: { depth: 1 } },
  time: { end: 600 },
};
export const profile = {
  quantity: 'level',
  time: 600,
  data: { x: evenly(20, 380, 10) },
  sigma: 0.01,
};

/** Still water whose level is measured directly, so that the fit is a mean. */
export const pool = (value, observation = {}, control = {}) => ({
  mesh: { x: [0, 1], cells: 2 },
  initial: { level: 1 },
  time: { end: 1 },
  observations: {
    gauge: {
      quantity: 'level',
      at: 0.5,
      data: { time: value.map((_, i) => (i + 1) / value.length), value },
      ...observation,
    },
  },
  controls: { 'initial.level': control },
});

/** A dry bed that is surveyed directly: a linear problem. Cells are 1 m long. */
export const survey = (cells, at, value, control, observation = {}) => ({
  mesh: { x: [0, cells], cells },
  bed: 0,
  initial: { depth: 0 },
  time: { end: 1 },
  observations: {
    survey: {
      quantity: 'bed',
      time: 1,
      data: { x: at.map((cell) => cell + 0.5), value },
      sigma: 0.1,
      ...observation,
    },
  },
  controls: { bed: { as: 'field', ...control } },
});

/** The posterior of `survey` under the prior ∫ (v² + l² v'²) / (2 l σ²), by dense algebra. */
export function exactSurvey(cells, at, value, { sigma, length }) {
  const precision = Matrix.eye(cells).div(2 * length * sigma ** 2);
  const add = (i, j, amount) => precision.set(i, j, precision.get(i, j) + amount);
  for (let i = 1; i < cells; i++) {
    const link = length / (2 * sigma ** 2);
    [i - 1, i].forEach((a) => [i - 1, i].forEach((b) => add(a, b, a === b ? link : -link)));
  }
  const priorSd = inverse(precision).diag().map(Math.sqrt);
  const pull = Matrix.zeros(cells, 1);
  at.forEach((cell, k) => (add(cell, cell, 100), pull.set(cell, 0, 100 * value[k])));
  const covariance = inverse(precision);
  return { mean: covariance.mmul(pull).to1DArray(), sd: covariance.diag().map(Math.sqrt), priorSd };
}
