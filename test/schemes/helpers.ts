import { Study, calibrate, run } from '../../src/index.js';
import { macDonaldBed, macDonaldDepth } from '../exact.js';
import { mean, relativeError } from '../helpers.js';
import { evenly } from '../twin.js';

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

/** The relative error in n, fitted to nine exact depths of MacDonald's channel. */
export async function macDonaldError(scheme, cells, bedAt = macDonaldBed) {
  const x = evenly(105, 895, 9);
  const { summary } = await fit({
    scheme,
    mesh: { x: [0, 1000], cells },
    bed: evenly(500 / cells, 1000 - 500 / cells, cells).map((centre) => bedAt(centre)),
    friction: { law: 'manning', n: 0.04 },
    initial: { depth: 1, discharge: 2 },
    boundaries: { left: { discharge: 2 }, right: { depth: macDonaldDepth(1000) } },
    time: 'steady',
    observations: {
      depth: { quantity: 'depth', data: { x, value: x.map(macDonaldDepth) }, sigma: 0.001 },
    },
    controls: { 'friction.n': {} },
  });
  return relativeError(summary.controls['friction.n'].value, 0.033);
}
