import { gauges, line } from '../backends-cases.js';

const x = `(x - ${line.x[0]})`;

/** Examples that suit the model's heat capacities; the paper prints none. */
export const chemistry = {
  rate: 2.9e17,
  activationTemperature: 59_750,
  equilibrium: { b1: 17.3, b2: -0.5, b3: -5.975 },
  formationEnthalpy: 1.5525e7,
};

export const duct = (more = {}) => ({
  model: 'reacting-euler',
  scheme: { name: 'weno5', order: 3 },
  mesh: line,
  area: `2 + 0.4 * sin(0.6 * ${x})`,
  chemistry,
  initial: {
    pressure: `1e5 + 2e4 * exp(-(${x} - 4.3)^2 / 4)`,
    temperature: `3200 + 200 * cos(0.5 * ${x})`,
    velocity: `90 + 30 * cos(0.7 * ${x})`,
  },
  time: { end: 0.0012 },
  observations: { temperature: { ...gauges('temperature', 3000, 0.0012), sigma: 10 } },
  controls: { area: { as: 'field' }, 'chemistry.equilibrium.b1': {} },
  ...more,
});

export const CASES = { 'reacting-euler': duct() };
