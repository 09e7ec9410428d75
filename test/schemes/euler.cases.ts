import { gauges, line } from '../backends-cases.js';

const x = `(x - ${line.x[0]})`;

/** A loud pulse under a gravity that thins the air by half over the mesh. */
export const column = (scheme, more = {}) => ({
  model: 'euler',
  scheme,
  mesh: line,
  gravity: 6000,
  height: `${x} + 0.3 * sin(${x})`,
  initial: {
    pressureAnomaly: `2e4 * exp(-(${x} - 4.3)^2 / 4)`,
    velocity: `30 + 10 * cos(0.7 * ${x})`,
  },
  time: { end: 0.004 },
  observations: { pressure: { ...gauges('pressure', 7e4, 0.004), sigma: 1000 } },
  controls: { gamma: {}, gravity: {}, 'initial.pressureAnomaly': { as: 'field' } },
  ...more,
});

export const CASES = {
  'euler by weno5': column({ name: 'weno5', order: 3 }),
  'euler by compact-weno5': column('compact-weno5'),
  'euler by hlls': column({ name: 'hlls', order: 3 }, { boundaries: { right: 'open' } }),
};
