import type { Routine } from '../backends/backend.js';
import { HEAP_LIMIT_BYTES } from '../backends/heap.js';
import { joinArrays } from '../pages.js';
import type { StepFunction } from '../tensor/step-function.js';
import { type Breakdown, findLargest, findNonFinite } from './breakdown.js';
import { type Checkpoint, Checkpoints, checkpointCapacity } from './checkpoints.js';
import { type Loop, sameArrays, splitArray } from './loop-op.js';
import { STEPS_BETWEEN_CHECKS, pause } from './pace.js';
import { type Probes, Sampler } from './sampler.js';
import { type Engine, Stepper } from './stepper.js';
import { type TangentMarch, marchTangent } from './tangent-march.js';
import { runElsewhere } from './tangent-pool.js';

export interface TimeLoopOptions {
  /** The loop ends when the state's first field, the time, reaches this. */
  duration: number;
  probes: Probes;
  /** Positions in the state of the fields that probes read. */
  sampled: readonly number[];
  /** The position of the field that is zero where the mesh is dry, if there is one. */
  positive?: number;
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

/** A tangent run goes to another thread only if that gains more than copying the heap costs. */
const FEWEST_UPDATES_ELSEWHERE = 4e6;
const LARGEST_COPY_BYTES = 64e6;
/** So much memory for checkpoints is too little to be sparing with. */
const FREE_CHECKPOINT_BYTES = 4e6;

/** Marches on the host's heap. Its output is the last state followed by the samples. */
export class TimeLoop implements Loop {
  readonly outputSize: number;
  readonly statistics: LoopStatistics = { steps: 0, stepLimit: Infinity };
  private readonly stepper: Stepper;
  private readonly sampler: Sampler;
  private readonly end: number;
  private record?: { args: Float64Array[]; steps: number; checkpoints: Checkpoints<number> };
  private isSparing?: boolean;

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
    this.survey(args);
    const advance = await stepper.forward();
    this.restart();
    const checkpoints = reversed ? this.newCheckpoints() : undefined;
    const samples = new Float64Array(sampler.size);
    let current = stepper.load(args);
    let steps = 0;
    for (let isLast = false; !isLast;) {
      const next = stepper.acquire();
      advance(current, stepper.parameterFrame, next);
      const before = this.timeIn(current);
      const time = this.timeIn(next);
      isLast = time >= this.end;
      sampler.record(steps, current, next, isLast, samples);
      if (checkpoints) checkpoints.offer(steps, current, (this.end - time) / (time - before));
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
    const { stepper, sampler, engine } = this;
    const { run, march } = await this.prepareTangent(args, active, changes);
    const { frame, samples } = await marchTangent(stepper.heap, run, sampler, march, (fraction) =>
      pause(engine, 'tangent', fraction),
    );
    stepper.release(...march.states, ...march.changes);
    return joinArrays([...stepper.view(frame, stepper.state), samples]);
  }

  async startTangent(
    args: Float64Array[],
    active: boolean[],
    changes: Float64Array[],
  ): Promise<{ result?: Promise<Float64Array | undefined> }> {
    const { stepper, sampler } = this;
    const { heap } = stepper;
    const { threads } = this.engine.backend;
    const updates = this.statistics.steps * stepper.state.length;
    if (threads === 1 || updates < FEWEST_UPDATES_ELSEWHERE) return {};
    const { run, march } = await this.prepareTangent(args, active, changes);
    stepper.release(...march.states, ...march.changes);
    if (!run.portable || 8 * heap.used > LARGEST_COPY_BYTES) return {};
    const job = {
      routine: run.portable,
      image: heap.values.slice(0, heap.used),
      isShared: heap.isShared,
      march,
      probes: this.options.probes,
      sampledOffsets: sampler.fieldOffsets,
      state: { offsets: stepper.state.offsets, sizes: stepper.state.sizes },
    };
    return { result: runElsewhere(job, threads) };
  }

  async adjoint(
    args: Float64Array[],
    active: boolean[],
    cotangent: Float64Array,
  ): Promise<Float64Array> {
    const { stepper, sampler } = this;
    this.survey(args);
    const advance = await stepper.forward();
    const { run, layout, frame: totals } = await stepper.adjoint(active);
    if (!this.record || !sameArrays(this.record.args, args)) await this.forward(args, true);
    const { steps, checkpoints } = this.record!;
    this.record = undefined;

    const replay = ({ frame }: Checkpoint<number>, count: number): number =>
      stepper.replay(frame, count, (from, to) => advance(from, stepper.parameterFrame, to));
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

  private async prepareTangent(
    args: Float64Array[],
    active: boolean[],
    changes: Float64Array[],
  ): Promise<{ run: Routine; march: TangentMarch }> {
    const { stepper } = this;
    this.survey(args);
    const { run, layout, frame } = await stepper.tangent(active);
    this.restart();
    const march: TangentMarch = {
      states: [stepper.load(args), stepper.acquire()],
      changes: [stepper.write(stepper.acquire(), stepper.state, changes), stepper.acquire()],
      parameters: stepper.parameterFrame,
      parameterChanges: stepper.write(frame, layout, changes.slice(stepper.state.sizes.length)),
      end: this.end,
    };
    return { run, march };
  }

  private survey(args: Float64Array[]): void {
    this.stepper.survey(args.slice(0, this.stepper.state.sizes.length), this.options.positive);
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
    // Touching fresh memory costs more than running a step again, unless many gradients reuse it.
    // A calibration starts with a plain run. The choice is made once, so that memory stays flat.
    this.isSparing ??= this.statistics.steps === 0;
    const plenty = this.isSparing ? FREE_CHECKPOINT_BYTES / bytes : Infinity;
    return new Checkpoints(capacity, (frame) => this.stepper.release(frame), plenty);
  }
}
