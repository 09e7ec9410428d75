/* Studies with independent runs, for the tests of local threads and of the queue. */
import { profile, reach } from '../uncertainty-cases.js';

const value = profile.data.x.map((x) => 1.12 - 0.00125 * x + 0.004 * Math.sin(x));

export const fit = {
  ...reach,
  observations: { profile: { ...profile, data: { ...profile.data, value } } },
  controls: {
    'friction.n': { bounds: [0.02, 0.06] },
    'boundaries.right.depth': { bounds: [0.8, 1.3] },
  },
};

/** A steady flow starts from the last one found, so it would show what ran before it. */
export const steady = {
  ...fit,
  time: 'steady',
  observations: { profile: { ...fit.observations.profile, time: undefined } },
};

export const floods = { high: { 'boundaries.left.discharge': 1.1 }, low: { 'mesh.cells': 24 } };

/** All of a result but how long it took, and on how many threads. */
export function comparable({ summary, ...rest }) {
  const uncertainty = { ...summary.uncertainty, seconds: 0 };
  return { ...rest, summary: { ...summary, uncertainty, seconds: 0, threads: 0 } };
}
