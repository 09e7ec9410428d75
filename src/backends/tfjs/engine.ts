import '@tensorflow/tfjs-backend-cpu';
import * as tf from '@tensorflow/tfjs-core';
import { ComputationError } from '../../errors.js';

/**
 * Starts one of tfjs's own back ends, after `register` has imported it. The one that the rest of
 * the program computes on stays as it was.
 */
export async function startEngine(
  name: string,
  register?: () => Promise<unknown>,
): Promise<tf.KernelBackend> {
  await tf.ready();
  const [previous, wasQuiet] = [tf.getBackend(), tf.env().getBool('PROD')];
  tf.env().set('PROD', true);
  try {
    await register?.();
    if (!(await tf.setBackend(name)))
      throw new ComputationError(`TensorFlow.js cannot start its ${name} back end`);
    // Under Node the first tensor prints advice, unless in production mode.
    tf.scalar(0).dispose();
    return tf.backend();
  } finally {
    await tf.setBackend(previous);
    tf.env().set('PROD', wasQuiet);
  }
}
