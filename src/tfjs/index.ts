/* `thalweg/tfjs`: a simulation as a differentiable function of TensorFlow.js. */
import * as tf from '@tensorflow/tfjs-core';
import '../backends/tfjs/register.js';
import { InputError } from '../errors.js';
import type { CaseInput } from '../study/problem.js';
import type { Description, SimulationOptions } from './protocol.js';
import { SolverThread } from './solver-thread.js';

export type { SimulationOptions };

export interface Simulated {
  /** The cost of the case, with its priors and penalties. It is summed in f64. */
  cost: tf.Scalar;
  /** The simulated values of each observation, in the order of its measurements. */
  observations: Record<string, tf.Tensor1D>;
  outputs: Record<string, tf.Tensor1D>;
  /** The columns of `final.csv`: a value for each cell. */
  final: Record<string, tf.Tensor1D>;
}

export interface Simulation extends Omit<Description, 'parts'> {
  /** Runs the case. A control takes a value for each unknown or one for all; others keep their start. */
  (controls?: Record<string, tf.Tensor>): Simulated;
  /** Frees the solver's memory. A process also ends without this. */
  close(): Promise<void>;
}

/** Reads a case, and returns it as a function that `tf.grad` and the optimisers of tfjs see through. */
export async function simulation(
  input: CaseInput,
  options: SimulationOptions = {},
): Promise<Simulation> {
  const { backend, threads, memory, set, data } = options;
  const thread = new SolverThread(input, { backend, threads, memory, set, data });
  const { parts, ...description } = await thread.describe();
  const { start } = description;
  const names = Object.keys(start);
  const asTensor = (values: Float64Array): tf.Tensor1D => tf.tensor1d(Float32Array.from(values));

  const run = (given: string[], tensors: tf.Tensor[]): tf.Tensor => {
    const values = names.map((name) =>
      given.includes(name)
        ? Float64Array.from(tensors[given.indexOf(name)].dataSync())
        : start[name],
    );
    const faulty = names.find((_, i) => !values[i].every(Number.isFinite));
    if (faulty) throw new InputError(`control "${faulty}" is not finite`);
    const gradFunc = (change: tf.Tensor): tf.Tensor[] => {
      const gradients = thread.ask({ values, cotangent: Float64Array.from(change.dataSync()) });
      return given.map((name) => asTensor(gradients[names.indexOf(name)]));
    };
    return tf.customGrad(() => ({ value: asTensor(thread.ask({ values })[0]), gradFunc }))(
      ...tensors,
    );
  };

  const unknownsOf = (name: string, tensor: tf.Tensor): tf.Tensor => {
    if (!names.includes(name)) throw new InputError(`the case has no control "${name}"`);
    if (!(tensor instanceof tf.Tensor))
      throw new InputError(`control "${name}" must be a tf.Tensor`);
    const { length } = start[name];
    if (tensor.size !== length && tensor.size !== 1)
      throw new InputError(`control "${name}" has ${length} unknown(s), not ${tensor.size}`);
    return tf.add(tf.reshape(tensor, [-1]), tf.zeros([length]));
  };

  const simulate = (controls: Record<string, tf.Tensor> = {}): Simulated =>
    tf.tidy(() => {
      const joined = run(
        Object.keys(controls),
        Object.entries(controls).map((entry) => unknownsOf(...entry)),
      );
      const cost = tf.reshape<tf.Rank.R0>(tf.slice(joined, 0, 1), []);
      const groups: Omit<Simulated, 'cost'> = { observations: {}, outputs: {}, final: {} };
      // Unlike a split, a slice that goes unused costs the gradient nothing.
      let end = 1;
      for (const { group, name, size } of parts)
        groups[group][name] = tf.slice(joined as tf.Tensor1D, (end += size) - size, size);
      return { cost, ...groups };
    });
  return Object.assign(simulate, description, { close: () => thread.close() });
}
