import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Study } from '../src/index.js';
import { Checkpoints, FEWEST_CHECKPOINTS } from '../src/solver/checkpoints.js';
import { basin } from './kernels-helpers.js';

/** Reverses a run whose state is its step, and counts the work and the frames. */
function reverse(steps, capacity, plenty, estimateOverTruth = 0) {
  const live = new Set();
  let [replayed, peak] = [0, 0];
  const frameAt = (step) => {
    const frame = { step };
    peak = Math.max(peak, live.add(frame).size);
    return frame;
  };
  const release = (frame) => {
    if (!live.delete(frame)) throw new Error('A frame was released twice');
  };
  const checkpoints = new Checkpoints(capacity, release, plenty);
  for (let step = 0; step < steps; step++)
    checkpoints.offer(step, frameAt(step), estimateOverTruth * (steps - step - 1));
  const advance = ({ frame }, count) => ((replayed += count), frameAt(frame.step + count));
  const seen = Array.from(checkpoints.backwards(steps, advance), ({ frame }) => frame.step);
  return { seen, peak, left: live.size, extraRuns: replayed / steps };
}

test('every state comes back, last first, within the capacity', () => {
  const property = fc.property(
    fc.integer({ min: 1, max: 600 }),
    fc.integer({ min: FEWEST_CHECKPOINTS, max: 80 }),
    fc.constantFrom(0, 10, Infinity),
    fc.constantFrom(0, 0.1, 1, 10, Infinity, NaN),
    (steps, capacity, plenty, estimate) => {
      const { seen, peak, left } = reverse(steps, capacity, plenty, estimate);
      expect(seen).toEqual(Array.from({ length: steps }, (_, i) => steps - 1 - i));
      expect(peak).toBeLessThanOrEqual(capacity);
      expect(left).toBe(0);
    },
  );
  fc.assert(property, { seed: 1 });
});

test('nothing is run again if all states fit', () => {
  expect(reverse(100, 101).extraRuns).toBe(0);
});

test.each([
  [10_000, 325],
  [1000, 81],
  [2000, 81],
  [100_000, 1300],
])('%i steps with %i checkpoints cost at most 1.5 further runs', (steps, capacity) => {
  expect(reverse(steps, capacity).extraRuns).toBeLessThanOrEqual(1.5);
});

test.each([200, 1000, 10_000])('sparing use of memory reverses %i steps in one replay', (steps) => {
  const { peak, extraRuns } = reverse(steps, 1e6, 0);
  expect(peak).toBeLessThanOrEqual(2.6 * Math.sqrt(steps));
  expect(extraRuns).toBeLessThan(1);
});

test.each([200, 1000, 10_000])('a known length of %i steps needs about √(2n) states', (steps) => {
  const { peak, extraRuns } = reverse(steps, 1e6, 0, 1);
  expect(peak).toBeLessThanOrEqual(Math.sqrt(2 * steps) + 2);
  expect(extraRuns).toBeLessThan(1);
});

test.each([0.01, 0.25, 4])('an estimate of %f times the length still needs one replay', (share) => {
  const { peak, extraRuns } = reverse(10_000, 1e6, 0, share);
  expect(peak).toBeLessThanOrEqual(3 * Math.sqrt(10_000));
  expect(extraRuns).toBeLessThan(1);
});

test('a checkpointed gradient equals the stored one', async () => {
  const gradients = [];
  for (const memory of [undefined, 60e3]) {
    const study = await Study.open(basin(15, 13, 40), { backend: 'wasm', memory });
    gradients.push(await study.gradient());
  }
  expect(gradients[0].gradient['friction.n'].some((slope) => slope !== 0)).toBe(true);
  expect(gradients[1]).toEqual(gradients[0]);
});

test('runs that are asked for at the same time do not disturb each other', async () => {
  const study = await Study.open(basin(15, 13, 40), { backend: 'wasm' });
  const points = [0.02, 0.03, 0.04].map((n) => ({ 'friction.n': n }));
  const together = await Promise.all(points.map((point) => study.gradient(point)));
  for (const [i, point] of points.entries())
    expect(together[i]).toEqual(await study.gradient(point));
});
