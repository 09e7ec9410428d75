import { G, bisect } from '../exact.js';
import { evenly } from '../twin.js';
import { dischargeOf, spread } from './helpers.js';

export const criticalDepth = (q) => Math.cbrt((q * q) / G);
export const energyOf = (q, h) => h + (q * q) / (2 * G * h * h);

/** Bernoulli's equation, solved by bisection. */
export function bernoulliDepth(q, energy, isFast = false) {
  const [excess, critical] = [(h) => energyOf(q, h) - energy, criticalDepth(q)];
  if (excess(critical) > -1e-14) return critical;
  return isFast ? bisect((h) => -excess(h), 1e-3, critical) : bisect(excess, critical, energy);
}

/** How far the discharge and the head are from uniform. */
export const unsteadiness = (final) =>
  Math.max(
    spread(dischargeOf(final)),
    spread(final.u.map((u, i) => final.level[i] + (u * u) / (2 * G))),
  );

/** A frictionless channel whose bed slopes at both ends. */
export const wavyChannel = (scheme, cells) => ({
  scheme,
  mesh: { x: [0, 100], cells },
  bed: '0.2 * sin(x / 12) - 0.2 * sin(100 / 12)',
  initial: { level: 1, discharge: 1 },
  boundaries: { left: { discharge: 1 }, right: { level: 1 } },
  time: { end: 6000 },
});

const discharge = Math.sqrt(0.001) / 0.03;

/** Uniform flow, 1 m deep. */
export const roughChannel = (scheme, right) => ({
  scheme,
  mesh: { x: [0, 500], cells: 25 },
  bed: '1000 - 0.001 * x',
  friction: { law: 'manning', n: 0.03 },
  initial: { depth: 1, discharge },
  boundaries: { left: { discharge }, right },
  time: { end: 600 },
});

export const OUTLETS = [
  'open',
  { depth: 1 },
  { normalDepth: { slope: 0.001 } },
  { rating: { coefficient: discharge, datum: 999.5, exponent: 1.5 } },
  { nonReflecting: true, depth: 1, discharge: -discharge },
];

export const centres = (from, to, cells) =>
  evenly(from + (to - from) / (2 * cells), to - (to - from) / (2 * cells), cells);

/** Test 5.3.1 of Parés and Parés-Pulido (2020). */
export const bump = (x) => (Math.abs(x) < 0.2 ? 0.25 * (1 + Math.cos(5 * Math.PI * x)) : 0);
export const depthOver = (bed) => bernoulliDepth(2.5, energyOf(2.5, 2) - bed);
