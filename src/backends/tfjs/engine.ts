import * as tf from '@tensorflow/tfjs-core';
import { ComputationError } from '../../errors.js';

/** Starts one of tfjs's own back ends. It becomes the current one only if there was none. */
export async function startEngine(name: string): Promise<tf.KernelBackend> {
  // Production mode silences the advice that tfjs prints under Node.
  tf.env().set('PROD', true);
  const previous = tf.getBackend();
  const hasStarted = await tf.setBackend(name);
  if (previous && previous !== name) await tf.setBackend(previous);
  if (!hasStarted) throw new ComputationError(`TensorFlow.js cannot start its ${name} back end`);
  return tf.findBackend(name);
}
