import { HEAP_LIMIT_BYTES } from '../backends/heap.js';
import type { StepFunction } from '../tensor/step-function.js';
import { type Breakdown, findLargest, findNonFinite } from './breakdown.js';
import { type Checkpoint, Checkpoints, checkpointCapacity } from './checkpoints.js';
import { type Loop, joinArrays, sameArrays, splitArray } from './loop-op.js';
import { STEPS_BETWEEN_CHECKS, pause } from './pace.js';
import { type Probes, Sampler } from './sampler.js';
import { type Engine, Stepper } from './stepper.js';

export interface TimeLoopOptions {
  /** The loop ends when the state's first field, the time, reaches this. */
  duration: number;
  probes: Probes;
  /** Positions in the state of the fields that probes read. */
  sampled: readonly number[];
  fail(breakdown: Breakdown): Error;
}

/** What the latest run did. */
export interface LoopStatistics {
  steps: number;
  /** A run that needs more steps than this counts as stalled. */
  stepLimit: number;
}

/** Steps this much shorter than the run mean that the flow has blown up. */
export const SHORTEST_STEP = 1e-12;

/** Marches on the host's heap. Its output is the last state followed by the samples. */
export class TimeLoop implements Loop {
  readonly outputSize: number;
  readonly statistics: LoopStatistics = { steps: 0, stepLimit: Infinity };
  private readonly stepper: Stepper;
  private readonly sampler: Sampler;
  private readonly end: number;
  private record?: { args: Float64Array[]; steps: number; checkpoints: Checkpoints<number> };

  constructor(
    step: StepFunction,
    private readonly engine: Engine,
    private readonly options: TimeLoopOptions,
  ) {
    this.stepper = new Stepper(step, engine);
    const { offsets, sizes } = this.stepper.state;
    const sampled = options.sampled.map((field) => offsets[field]);
    this.sampler = new Sampler(this.stepper.heap, options.probes, sampled, offsets[0]);
    this.outputSize = sizes.reduce((total, size) => total + size, this.sampler.size);
    this.end =
      engine.backend.precision === 'f32' ? Math.fround(options.duration) : options.duration;
  }

  /** `watchFrom` is the step from which every state is inspected, to find where a run broke. */
  async forward(
    args: Float64Array[],
    reversed: boolean,
    watchFrom = Infinity,
  ): Promise<Float64Array> {
    const { stepper, sampler } = this;
    const advance = await stepper.forward();
    this.restart();
    const checkpoints = reversed ? this.newCheckpoints() : undefined;
    const samples = new Float64Array(sampler.size);
    let current = stepper.load(args);
    let steps = 0;
    for (let isLast = false; !isLast;) {
      const next = stepper.acquire();
      advance(current, stepper.parameterFrame, next);
      const [before, time] = [this.timeIn(current), this.timeIn(next)];
      isLast = time >= this.end;
      sampler.record(steps, current, next, isLast, samples);
      if (checkpoints) checkpoints.offer(steps, current);
      else stepper.release(current);
      current = next;
      steps++;

      const isMoving = isLast || time - before > SHORTEST_STEP * this.end;
      const hasStalled = !isMoving || steps > this.statistics.stepLimit;
      if (!(hasStalled || isLast || steps >= watchFrom || steps % STEPS_BETWEEN_CHECKS === 0))
        continue;
      const fields = stepper.view(current, stepper.state);
      const fault = findNonFinite(fields);
      if (fault || hasStalled) {
        checkpoints?.clear();
        stepper.release(current);
        if (fault && steps < watchFrom)
          return this.forward(args, false, steps - STEPS_BETWEEN_CHECKS);
        const kind = fault ? 'non-finite' : 'stalled';
        throw this.options.fail({ kind, time: before, ...(fault ?? findLargest(fields)) });
      }
      await pause(this.engine, 'forward', time / this.end);
    }
    this.statistics.steps = steps;
    if (checkpoints) this.record = { args, steps, checkpoints };
    stepper.release(current);
    return joinArrays([...stepper.view(current, stepper.state), samples]);
  }

  async tangent(
    args: Float64Array[],
    active: boolean[],
    changes: Float64Array[],
  ): Promise<Float64Array> {
    const { stepper, sampler } = this;
    const { run, layout, frame } = await stepper.tangent(active);
    this.restart();
    stepper.write(frame, layout, changes.slice(stepper.state.sizes.length));
    let [current, next] = [stepper.load(args), stepper.acquire()];
    let [change, nextChange] = [stepper.acquire(), stepper.acquire()];
    stepper.write(change, stepper.state, changes);
    const [samples, sampleChanges] = [0, 1].map(() => new Float64Array(sampler.size));
    for (let step = 0, isLast = false; !isLast; step++) {
      run(current, stepper.parameterFrame, change, frame, next, nextChange);
      isLast = !(this.timeIn(next) < this.end);
      sampler.record(step, current, next, isLast, samples);
      sampler.recordTangent(step, change, nextChange, sampleChanges);
      [current, next, change, nextChange] = [next, current, nextChange, change];
      if (step % STEPS_BETWEEN_CHECKS) continue;
      await pause(this.engine, 'tangent', this.timeIn(current) / this.end);
    }
    stepper.release(current, next, change, nextChange);
    return joinArrays([...stepper.view(change, stepper.state), sampleChanges]);
  }

  async adjoint(
    args: Float64Array[],
    active: boolean[],
    cotangent: Float64Array,
  ): Promise<Float64Array> {
    const { stepper, sampler } = this;
    const advance = await stepper.forward();
    const { run, layout, frame: totals } = await stepper.adjoint(active);
    if (!this.record || !sameArrays(this.record.args, args)) await this.forward(args, true);
    const { steps, checkpoints } = this.record!;
    this.record = undefined;

    const replay = ({ frame }: Checkpoint<number>, count: number): number => {
      let current = frame;
      for (let done = 0; done < count; done++) {
        const next = stepper.acquire();
        advance(current, stepper.parameterFrame, next);
        if (done > 0) stepper.release(current);
        current = next;
      }
      return current;
    };
    const parts = splitArray(cotangent, [...stepper.state.sizes, sampler.size]);
    const ofSamples = parts[parts.length - 1];
    let [after, before] = [
      stepper.write(stepper.acquire(), stepper.state, parts),
      stepper.acquire(),
    ];
    stepper.heap.values.fill(0, totals, totals + layout.length);
    for (const { step, frame } of checkpoints.backwards(steps, replay)) {
      sampler.inject(step, 'after', after, ofSamples);
      run(frame, stepper.parameterFrame, after, totals, before, totals);
      sampler.inject(step, 'before', before, ofSamples);
      sampler.unwind(step);
      [after, before] = [before, after];
      if (step % STEPS_BETWEEN_CHECKS === 0) await pause(this.engine, 'adjoint', 1 - step / steps);
    }
    stepper.release(after, before);
    return joinArrays([...stepper.view(after, stepper.state), ...stepper.view(totals, layout)]);
  }

  private timeIn(frame: number): number {
    return this.stepper.heap.values[frame + this.stepper.state.offsets[0]];
  }

  private restart(): void {
    this.record?.checkpoints.clear();
    this.record = undefined;
    this.sampler.rewind();
  }

  private newCheckpoints(): Checkpoints<number> {
    const bytes = 8 * this.stepper.state.length;
    const capacity = checkpointCapacity(Math.min(this.engine.memory, HEAP_LIMIT_BYTES / 2), bytes);
    return new Checkpoints(capacity, (frame) => this.stepper.release(frame));
  }
}
