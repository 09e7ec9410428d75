import { where } from '../tensor/ops.js';
import { type Tensor, tensor } from '../tensor/tensor.js';

export interface ClockOptions {
  duration: number;
  cfl: number;
  /** A fixed step, in place of one that follows the flow. */
  step?: number;
  /** The longest step on the clock, for forcing that changes while nothing moves yet. */
  longestStep: number;
  /** Seconds on the clock for each second of flow. */
  acceleration: Tensor;
}

/** A last step this much longer than the others spares one that is only round-off. */
const STRETCH = 1 + 1e-9;

/**
 * The next step, from the fastest rate at which signals cross a cell. It is differentiated like
 * everything else, so the gradient is that of the cost which the optimiser sees.
 */
export function chooseStep(
  time: Tensor,
  rate: Tensor,
  { duration, cfl, step, longestStep, acceleration }: ClockOptions,
): { dt: Tensor; time: Tensor } {
  const end = tensor(duration);
  const slowest = acceleration.mul(tensor(cfl / longestStep));
  const free = step ? tensor(step) : tensor(cfl).div(rate.maximum(slowest));
  const remaining = end.sub(time).div(acceleration);
  const isLast = remaining.lessEqual(free.mul(STRETCH));
  return {
    dt: where(isLast, remaining, free),
    time: where(isLast, end, time.add(free.mul(acceleration))),
  };
}
