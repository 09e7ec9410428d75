import * as tf from '@tensorflow/tfjs-core';
import { describe, expect, test } from 'vitest';
import { Study } from '../src/index.js';
import { STILL } from './backends-cases.js';
import { distance, otherBackends } from './backends-helpers.js';
import { largest, relativeError } from './helpers.js';

export const TOLERANCES = {
  f64: { value: 1e-8, gradient: 1e-6, speed: 1e-11 },
  f32: { value: 1e-3, gradient: 1e-2, speed: 1e-5 },
};

export const BACKENDS = await otherBackends();
export const isOpByOp = (backend) => ['tfjs', 'tensorflow'].includes(backend);

/** Holds every back end to wasm on these cases. The tangent is tested on those that match. */
export function compareBackends(cases, withTangent) {
  const studies = new Map();
  const open = (name, backend) => {
    const key = `${name} on ${backend}`;
    if (!studies.has(key)) studies.set(key, Study.open(cases[name], { backend }));
    return studies.get(key);
  };

  describe.each(BACKENDS)('%s against wasm', (backend) => {
    // A steady flow takes thousands of steps, which is too many op by op.
    const names = Object.keys(cases).filter(
      (name) => !(isOpByOp(backend) && cases[name].time === 'steady'),
    );

    test.each(names)('%s: cost, fields and gradient', async (name) => {
      const [study, reference] = [await open(name, backend), await open(name, 'wasm')];
      const tensors = isOpByOp(backend) && tf.memory().numTensors;
      const [found, exact] = [await study.gradient(), await reference.gradient()];
      const [{ summary, final }, exactRun] = [await study.run(), await reference.run()];
      if (isOpByOp(backend)) expect(tf.memory().numTensors).toBe(tensors);

      const tolerance = TOLERANCES[summary.precision];
      expect(summary.backend).toBe(backend);
      expect(relativeError(found.cost, exact.cost)).toBeLessThan(tolerance.value);
      const columns = final.depth ? ['depth', 'u'] : Object.keys(final);
      for (const column of columns)
        expect(distance(final[column], exactRun.final[column]), column).toBeLessThan(
          tolerance.value,
        );
      for (const [control, gradient] of Object.entries(exact.gradient))
        expect(distance(found.gradient[control], gradient), control).toBeLessThan(
          tolerance.gradient,
        );
    });

    test.each(names.filter((name) => withTangent.test(name)))('%s: tangent', async (name) => {
      const [study, reference] = [await open(name, backend), await open(name, 'wasm')];
      const { gradient } = await reference.gradient();
      const slope = Object.values(gradient)
        .flatMap((part) => [...part])
        .reduce((sum, value) => sum + value * value, 0);
      const { precision } = (await study.run()).summary;
      expect(relativeError(await study.tangent(gradient), slope)).toBeLessThan(
        TOLERANCES[precision].gradient,
      );
    });

    const lakes = names.filter((name) => 'initial.level' in cases[name].controls);
    test.each(lakes)('%s: a lake stays at rest', async (name) => {
      const study = await open(name, backend);
      const { summary, final } = await study.run({ 'initial.level': STILL, 'initial.velocity': 0 });
      // An island must be dry, but for round-off.
      if (Math.max(...final.bed) > STILL) expect(Math.min(...final.depth)).toBeLessThan(1e-9);
      expect(largest([...final.u, ...(final.v ?? [])])).toBeLessThan(
        TOLERANCES[summary.precision].speed,
      );
    });
  });
}
