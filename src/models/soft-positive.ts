import { where } from '../tensor/ops.js';
import { type Operand, TINY, type Tensor, scalar } from '../tensor/tensor.js';

/** max(value, 0), with its corner rounded by a parabola within `width` of zero and exact outside. */
export function softPositive(value: Tensor, width: Operand): Tensor {
  const half = scalar(width).add(TINY ** 0.4);
  const lifted = value.add(half);
  const rounded = where(lifted.greater(0), lifted, 0).square().mul(half.mul(4).reciprocal());
  return where(value.greater(half), value, rounded);
}
