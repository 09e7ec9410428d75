import * as tf from '@tensorflow/tfjs-core';
import './register.js';
import { Layout } from '../../tensor/fusion/layout.js';
import type { Tensor } from '../../tensor/tensor.js';
import type { Backend, Routine, Target } from '../backend.js';
import { startEngine } from './engine.js';
import { asTfFunction } from './ops.js';

/** Runs `work` on one of tfjs's back ends, and leaves the caller's own choice as it was. */
function tidyOn(engine: string, work: () => void): void {
  const previous = tf.getBackend();
  // Between back ends that have started, a switch takes effect at once.
  if (previous !== engine) void tf.setBackend(engine);
  try {
    tf.tidy(work);
  } finally {
    if (previous !== engine) void tf.setBackend(previous);
  }
}

/** Wraps a function of tf.Tensors, grouped by frame, so that it reads and writes the heap. */
function onFrames(
  engine: string,
  inputs: Tensor[][],
  outputs: Tensor[][],
  { heap, margins }: Target,
  compute: (values: tf.Tensor[][]) => tf.Tensor[],
): Routine {
  const layouts = [...inputs, ...outputs].map((nodes) => new Layout(margins, nodes));
  return (...frames) => {
    const views = layouts.map(({ offsets, sizes }, frame) =>
      offsets.map((offset, i) =>
        heap.values.subarray(frames[frame] + offset).subarray(0, sizes[i]),
      ),
    );
    tidyOn(engine, () => {
      const values = views
        .slice(0, inputs.length)
        .map((arrays) => arrays.map((array) => tf.tensor1d(Float32Array.from(array))));
      const targets = views.slice(inputs.length).flat();
      compute(values).forEach((result, i) => targets[i].set(result.dataSync()));
    });
  };
}

/** Runs each op as a tfjs op, and leaves reverse mode to tfjs: a check on our own derivatives. */
export async function createTfjsBackend(name = 'tfjs', engine = 'cpu'): Promise<Backend> {
  await startEngine(engine);
  return {
    name,
    precision: 'f32',
    threads: 1,
    async compile({ inputs, outputs }, target): Promise<Routine> {
      const compute = asTfFunction(inputs.flat(), outputs.flat());
      return onFrames(engine, inputs, outputs, target, (values) => compute(values.flat()));
    },
    async compileAdjoint({ state, parameters, next }, active, target): Promise<Routine> {
      const compute = asTfFunction([...state, ...parameters], next);
      const chosen = parameters.filter((_, i) => active[i]);
      const inputs = [state, parameters, next, chosen];
      return onFrames(
        engine,
        inputs,
        [state, chosen],
        target,
        ([now, given, cotangents, totals]) => {
          const variables = [...now, ...given.filter((_, i) => active[i])];
          const pairing = (): tf.Tensor => {
            const terms = compute([...now, ...given]).map((x, i) =>
              tf.sum(tf.mul(x, cotangents[i])),
            );
            // tfjs refuses a variable that the result does not use.
            return tf.addN([...terms, ...variables.map((x) => tf.mul(tf.sum(x), 0))]);
          };
          return tf
            .grads(pairing)(variables)
            .map((gradient, i) =>
              i < now.length ? gradient : tf.add(gradient, totals[i - now.length]),
            );
        },
      );
    },
  };
}
