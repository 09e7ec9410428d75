import { expect } from 'vitest';
import { Study, calibrate, run } from '../src/index.js';
import { relativeError } from './helpers.js';
import { observe } from './twin.js';

export const options = { backend: 'wasm', threads: 1 };
export const simulate = (description) => run(description, options);

/** The uniform flow of section 6.1 of Martínez-Aranda, Murillo and García-Navarro (2019). */
export const channel = {
  mesh: { x: [0, 100], cells: 100 },
  bed: '-0.001 * x',
  friction: { law: 'manning', n: 0.02 },
  initial: { depth: 1.995262, discharge: 5 },
  boundaries: { left: { discharge: 5 }, right: { depth: 1.995262 } },
  time: { end: 1 },
};

/** The same section's block of sand on rock. */
export const block = (movingLayer, rest = {}) => ({
  ...channel,
  scheme: 'aroe',
  bed: '-0.001 * x + (x > 20 && x < 40)',
  initial: { level: '1.995 - 0.001 * x', discharge: 5 },
  sediment: {
    diameter: '1 mm',
    thickness: 'x > 20 && x < 40',
    bedload: { law: 'meyer-peter-mueller', movingLayer },
  },
  time: { end: 180, spinUp: 200 },
  ...rest,
});

export function expectClosedLedgers({ ledger }) {
  for (const [name, { imbalance, initial, final }] of Object.entries(ledger)) {
    const size = Math.max(Math.abs(initial), Math.abs(final)) || 1;
    expect(Math.abs(imbalance) / size, name).toBeLessThan(1e-12);
  }
}

/** Against central differences, for controls that are single numbers. */
export async function expectExactGradient(description, paths, tolerance = 1e-4) {
  const controls = Object.fromEntries(paths.map((path) => [path, {}]));
  const study = await Study.open({ ...description, controls }, options);
  const { gradient } = await study.gradient();
  for (const path of paths) {
    const step = 1e-7 * study.start[path][0];
    const costAt = (change) =>
      study.cost({ ...study.start, [path]: Float64Array.of(study.start[path][0] + change) });
    const difference = ((await costAt(step)) - (await costAt(-step))) / (2 * step);
    expect(relativeError(gradient[path][0], difference), path).toBeLessThan(tolerance);
  }
}

/** The largest relative error of a fit to noisy values. `unknowns` holds [truth, start] by path. */
export async function twinError(description, observations, unknowns) {
  const entries = Object.entries(unknowns);
  const set = (which) => Object.fromEntries(entries.map(([path, pair]) => [path, pair[which]]));
  const noisy = await observe(description, observations, {
    seed: 11,
    options: { ...options, set: set(0) },
  });
  const controls = Object.fromEntries(entries.map(([path]) => [path, {}]));
  const { summary } = await calibrate(
    { ...description, observations: noisy, controls, optimiser: { tolerance: 1e-4 } },
    { ...options, set: set(1) },
  );
  return Math.max(
    ...entries.map(([path, [truth]]) => relativeError(summary.controls[path].value, truth)),
  );
}

export const records = (quantity, sigma, columns, value = 0) => ({
  quantity,
  sigma,
  data: { ...columns, value: Object.values(columns)[0].map(() => value) },
});
