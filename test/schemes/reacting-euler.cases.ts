import { gauges, line } from '../backends-cases.js';
import { machAt, pressureShare } from './euler-exact.js';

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

export const R = 8.314462618;
export const AIR = R / (0.21 * 0.0319988 + 0.79 * 0.0280134);

/** Cold air enters a venturi at Mach 0.3. */
export const areaAt = (x) => 1 - 0.3 * Math.sin(Math.PI * x) ** 2;
const sonic = 0.3 / ((1 + 0.2 * 0.09) / 1.2) ** 3;
export const pressureAt = (x) =>
  (1e5 * pressureShare(machAt(areaAt(x) / sonic))) / pressureShare(0.3);
const u = 0.3 * Math.sqrt(1.4 * AIR * 300);
export const venturi = (cells) => ({
  model: 'reacting-euler',
  mesh: { x: [0, 1], cells },
  area: '1 - 0.3 * sin(pi * x)^2',
  initial: { pressure: '1 bar', temperature: '300 K', velocity: u },
  boundaries: { left: { u, temperature: 300, pressure: 1e5 }, right: { pressure: '1000 hPa' } },
  time: { steady: true, tolerance: 1e-9 },
});

export const CASES = { 'reacting-euler': duct() };
