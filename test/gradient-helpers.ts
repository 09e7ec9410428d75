import { expect } from 'vitest';
import { Study } from '../src/index.js';
import { largest, relativeError } from './helpers.js';

export const mapValues = (record, change) =>
  Object.fromEntries(Object.entries(record).map(([name, value]) => [name, change(value, name)]));

/** A study, a smooth direction in all of its controls, and the cost along that direction. */
export async function along(description, options = {}) {
  const study = await Study.open(description, { backend: 'wasm', ...options });
  const size = (values, name) => (name === 'bed' ? 0.05 : largest(values));
  const direction = mapValues(study.start, (values, name) =>
    values.map(
      (_, i) => size(values, name) * (0.6 + 0.4 * Math.sin((5 * i) / values.length + name.length)),
    ),
  );
  const { cost, gradient } = await study.gradient();
  const slopes = mapValues(gradient, (values, name) =>
    values.reduce((sum, value, i) => sum + value * direction[name][i], 0),
  );
  const costAt = (step, only) =>
    study.cost(
      mapValues(study.start, (values, name) =>
        values.map((value, i) => value + (only && only !== name ? 0 : step * direction[name][i])),
      ),
    );
  return {
    study,
    direction,
    cost,
    gradient,
    slopes,
    slope: Object.values(slopes).reduce((a, b) => a + b),
    costAt,
  };
}

/** The adjoint against the tangent, and against central differences for each control. */
export async function expectExactGradient(description, step = 1e-7) {
  const { study, direction, slope, slopes, costAt } = await along(description);
  expect(relativeError(await study.tangent(direction), slope)).toBeLessThan(1e-10);
  for (const [name, exact] of Object.entries(slopes)) {
    const difference = ((await costAt(step, name)) - (await costAt(-step, name))) / (2 * step);
    expect(relativeError(difference, exact), name).toBeLessThan(1e-5);
  }
}
