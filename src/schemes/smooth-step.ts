import type { Tensor } from '../tensor/tensor.js';

/** Goes from 0 at `from` to 1 at `to`, without a kink. */
export function smoothStep(value: Tensor, from: number, to: number): Tensor {
  const share = value
    .sub(from)
    .mul(1 / (to - from))
    .clipByValue(0, 1);
  return share.square().mul(share.mul(-2).add(3));
}
