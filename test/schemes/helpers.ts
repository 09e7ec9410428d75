import { Study, calibrate, run } from '../../src/index.js';
import { mean } from '../helpers.js';

/** These graphs are large, and take a C compiler far longer than they run. */
export const QUICK = { backend: 'wasm', threads: 1 };

export const simulate = (input, set = {}) => run(input, { ...QUICK, set });
export const fit = (input, set = {}) => calibrate(input, { ...QUICK, set });
export const open = (input, set = {}) => Study.open(input, { ...QUICK, set });

export const dischargeOf = ({ u, depth }) => u.map((speed, i) => speed * depth[i]);
export const spread = (values) => Math.max(...values) - Math.min(...values);
export const meanError = (values, exact) =>
  mean(Array.from(values, (value, i) => Math.abs(value - exact(i))));

/** Periodic values at cell centres, interpolated to eighth order at a share of the period. */
export function periodicAt(values, share) {
  const place = share * values.length - 0.5;
  const nodes = [-3, -2, -1, 0, 1, 2, 3, 4].map((offset) => Math.floor(place) + offset);
  const weight = (node) =>
    nodes.reduce((w, other) => (other === node ? w : (w * (place - other)) / (node - other)), 1);
  return nodes.reduce((sum, node) => sum + weight(node) * values.at(node % values.length), 0);
}
