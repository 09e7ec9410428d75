import { expect, test } from 'vitest';
import { alternateDepths } from '../../src/models/shallow-water/steady-depth.js';
import { jvp } from '../../src/tensor/differentiate.js';
import { evaluate } from '../../src/tensor/evaluate.js';
import { input, scalar } from '../../src/tensor/tensor.js';
import { G } from '../exact.js';
import { relativeError } from '../helpers.js';

/** Both depths, and their derivatives by the energy. */
async function roots(discharge, energy) {
  const [q, e] = [input(1), input(1)];
  const { subcritical, supercritical } = alternateDepths(q, e, scalar(G));
  const depths = [subcritical, supercritical];
  const given = new Map([
    [q, Float64Array.of(discharge)],
    [e, Float64Array.of(energy)],
  ]);
  const values = await evaluate([...depths, ...jvp(depths, [e], [scalar(1)])], given);
  return values.map(([value]) => value);
}

test.each([0.001, 0.1, 0.5, 0.9, 0.99, 1.01, 1.5, 5, 100])('Froude number %f', async (froude) => {
  const depth = 0.7;
  const found = await roots(-froude * Math.sqrt(G * depth ** 3), depth * (1 + froude ** 2 / 2));
  const branch = +(froude > 1);
  expect(relativeError(found[branch], depth)).toBeLessThan(1e-15 / Math.abs(1 - froude) + 1e-15);
  expect(relativeError(found[2 + branch], 1 / (1 - froude ** 2))).toBeLessThan(1e-9);
});

test('still, dry and choked flows', async () => {
  expect(await roots(0, 1.3)).toEqual([1.3, 0, 1, expect.closeTo(0)]);
  for (const value of await roots(0, -1)) expect(value).toBeCloseTo(0, 15);
  for (const depth of (await roots(2, 0.5)).slice(0, 2))
    expect(depth).toBeCloseTo(Math.cbrt(4 / G), 14);
});
