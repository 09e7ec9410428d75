import { InputError } from '../errors.js';

/** With fewer, reversing a long run would take hundreds of passes. */
export const FEWEST_CHECKPOINTS = 6;

/** How many states of `bytes` each fit in the budget. Too few is the user's to mend. */
export function checkpointCapacity(budget: number, bytes: number): number {
  const capacity = Math.floor(budget / bytes);
  if (capacity >= FEWEST_CHECKPOINTS) return capacity;
  const needed = Math.ceil((FEWEST_CHECKPOINTS * bytes) / 1e3);
  throw new InputError(`--memory is too small: a gradient needs ${needed} kB for each time loop`);
}

export interface Checkpoint<Frame> {
  step: number;
  frame: Frame;
}

/** How many steps `slots` checkpoints can reverse if none is run more than `repeats` times. */
function reach(slots: number, repeats: number): number {
  let count = repeats < 0 ? 0 : 1;
  for (let i = 1; i <= repeats; i++) count = (count * (slots + i)) / i;
  return Math.round(count);
}

/** How far to advance before the next checkpoint, by Griewank's (1992) binomial rule. */
function binomialAdvance(steps: number, slots: number): number {
  if (slots <= 1) return steps - 1;
  let repeats = 1;
  while (reach(slots, repeats) < steps) repeats++;
  return Math.max(1, reach(slots, repeats - 2), steps - reach(slots - 1, repeats));
}

/**
 * The states kept for a reverse sweep, never more than `capacity`. The number of steps is not
 * known in advance, so the forward run thins the states that it keeps as it goes.
 */
export class Checkpoints<Frame> {
  private kept: Checkpoint<Frame>[] = [];
  private stride = 1;

  constructor(
    private readonly capacity: number,
    private readonly release: (frame: Frame) => void,
    /** Beyond this many states, it keeps only as many as one replay of the run needs. */
    private readonly plenty = Infinity,
  ) {}

  /** Takes over the state before `step`, and releases it unless it is kept. */
  offer(step: number, frame: Frame, likelyStepsLeft = 0): void {
    // One replay needs the fewest states if each gap between them is a step shorter than the last.
    const fewest = Math.sqrt(2 * (step + likelyStepsLeft));
    const isPlanned = fewest > this.plenty && fewest < this.capacity;
    this.keepAtDistance(step, frame, isPlanned ? Math.sqrt(2 * likelyStepsLeft) : 0);
    while (this.kept.length > this.mostKept(step)) {
      this.stride *= 2;
      for (const each of this.kept.splice(0)) this.keepAtDistance(each.step, each.frame);
    }
  }

  /**
   * The state before each of `steps` steps, last first, each valid until the next is asked for.
   * `advance` must return a new frame that is `count` steps on from a checkpoint.
   */
  *backwards(
    steps: number,
    advance: (from: Checkpoint<Frame>, count: number) => Frame,
  ): Generator<Checkpoint<Frame>> {
    for (let wanted = steps - 1; wanted >= 0;) {
      const top = this.kept[this.kept.length - 1];
      if (top.step < wanted) {
        const count = binomialAdvance(wanted - top.step + 1, this.capacity - this.kept.length);
        this.kept.push({ step: top.step + count, frame: advance(top, count) });
        continue;
      }
      yield top;
      this.release(this.kept.pop()!.frame);
      wanted--;
    }
  }

  clear(): void {
    for (const { frame } of this.kept.splice(0)) this.release(frame);
  }

  private keepAtDistance(step: number, frame: Frame, least = 0): void {
    const gap = step - (this.kept.at(-1)?.step ?? -Infinity);
    if (gap >= Math.max(this.stride, least)) this.kept.push({ step, frame });
    else this.release(frame);
  }

  private mostKept(step: number): number {
    // Room is left for reversing the last interval.
    const reserve = Math.min(this.stride, this.capacity / 2);
    return Math.min(this.capacity - reserve, Math.max(this.plenty, Math.sqrt(2 * step) + 1));
  }
}
