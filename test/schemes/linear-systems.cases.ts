import { gauges, line } from '../backends-cases.js';

const x = `(x - ${line.x[0]})`;

export const CASES = {
  acoustics: {
    model: 'acoustics',
    mesh: line,
    bulkModulus: `2e9 * (1 + 0.3 * sin(${x}))`,
    density: `${x} < 6 ? 1000 : 1800`,
    initial: { pressure: `100 * exp(-(${x} - 4)^2)` },
    boundaries: { left: { velocity: '1e-5 * sin(900 * t)' }, right: 'open' },
    time: { end: 0.004 },
    observations: { pressure: gauges('pressure', 10, 0.004) },
    controls: {
      bulkModulus: { as: 'field' },
      density: { as: 'field' },
      'initial.pressure': { as: 'field' },
    },
  },
  heat: {
    model: 'heat',
    mesh: line,
    conductivity: `2 + 0.1 * ${x} + 0.5 * sin(${x})`,
    capacity: `2e6 + 5e4 * ${x}`,
    heating: 0.3,
    initial: { temperature: `10 + 3 * cos(${x})` },
    boundaries: { left: { flux: 4 }, right: { temperature: 8 } },
    time: { end: 1e6 },
    observations: { temperature: gauges('temperature', 9, 1e6) },
    controls: {
      conductivity: { as: 'field' },
      capacity: { as: 'field' },
      heating: {},
      'boundaries.right.temperature': {},
    },
  },
};
