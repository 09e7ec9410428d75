import { gauges, line, shoal } from '../backends-cases.js';

const x = `(x - ${line.x[0]})`;

/** A law with one unknown, fed from the left. */
export const scalarLaw = (model, scheme, more = {}) => ({
  model,
  scheme,
  mesh: line,
  bed: `0.1 * sin(0.5 * ${x})`,
  initial: { u: `1 + 0.2 * cos(0.6 * ${x})` },
  boundaries: { left: { u: 1.21 } },
  time: { end: 1.2 },
  observations: { u: gauges('u', 1, 1.2) },
  controls: { bed: { as: 'field' }, 'initial.u': { as: 'field' } },
  ...more,
});

export const CASES = {
  weno5: { ...shoal('weno5', line), time: { end: 1.5 } },
  burgers: scalarLaw('burgers', 'weno5'),
  'advection-reaction': scalarLaw('advection-reaction', 'weno5', { speed: 0.8, reaction: 0.3 }),
};
