import * as tf from '@tensorflow/tfjs-core';
import type { Pattern } from '../../tensor/linear/pattern.js';

/** tfjs has no sparse solver, so the host's serves, with the transposed solve as its gradient. */
export function solveOnHost(pattern: Pattern, args: tf.Tensor[]): tf.Tensor {
  const op = tf.customGrad(() => {
    const [right, ...coefficients] = args.map((arg) => arg.dataSync());
    const x = pattern.solve([right, ...coefficients]);
    const gradFunc = (change: tf.Tensor): tf.Tensor[] => {
      const y = pattern.transposed.solve([change.dataSync(), ...coefficients]);
      const [ofRow, ofColumn] = pattern.isTransposed ? [x, y] : [y, x];
      const ofMatrix = pattern.columns.map(({ indices }) =>
        ofRow.map((value, row) => -value * (ofColumn[indices[row]] ?? 0)),
      );
      return [y, ...ofMatrix].map((values) => tf.tensor1d(Float32Array.from(values)));
    };
    return { value: tf.tensor1d(Float32Array.from(x)), gradFunc };
  });
  return op(...args);
}
