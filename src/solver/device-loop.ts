import type { Device, Frame } from '../backends/webgpu/device.js';
import { compileInjector, packAdditions } from '../backends/webgpu/injector.js';
import { Monitor, type Reading, type Status } from '../backends/webgpu/monitor.js';
import { joinArrays } from '../pages.js';
import type { StepFunction } from '../tensor/step-function.js';
import { findLargest, findNonFinite } from './breakdown.js';
import { type Checkpoint, Checkpoints, checkpointCapacity } from './checkpoints.js';
import { DeviceSamples } from './device-samples.js';
import { DeviceStepper } from './device-stepper.js';
import { type Loop, sameArrays, splitArray } from './loop-op.js';
import { pause } from './pace.js';
import type { Engine } from './stepper.js';
import { type LoopStatistics, SHORTEST_STEP, type TimeLoopOptions } from './time-loop.js';

/** Batches of steps grow until they take about this long, which keeps the host responsive. */
const BATCH_MILLISECONDS = 200;
const [SMALLEST_BATCH, LARGEST_BATCH] = [8, 2048];
/** Each is a buffer of its own. This many reverse 250,000 steps with one more forward run. */
const MOST_CHECKPOINTS = 1024;

/** One way of going forward. A stop holds the state's frame, then that of any tangent. */
interface Pass {
  name: 'forward' | 'tangent';
  monitor: Monitor;
  advance(from: Frame[], to: Frame[]): void;
  /** Takes over the frames from before a step. */
  leave(step: number, stop: Frame[]): void;
  /** The step from which every state is inspected, to find where a run broke. */
  watchFrom: number;
}

interface Arrival {
  steps: number;
  /** Including those that were queued past the end, and did nothing. */
  queued: number;
  /** The fields of each frame at the end. */
  fields: Float64Array[][];
  readings: Reading[];
}

/**
 * Marches on a GPU. The device picks each time step and notices the end by itself, so the host
 * queues steps in batches, and reads back four words after each batch.
 */
export class DeviceLoop implements Loop {
  readonly outputSize: number;
  readonly statistics: LoopStatistics = { steps: 0, stepLimit: Infinity };
  private readonly stepper: DeviceStepper;
  private readonly samples: DeviceSamples;
  private record?: Omit<Arrival, 'fields'> & {
    args: Float64Array[];
    checkpoints: Checkpoints<Frame>;
  };

  constructor(
    step: StepFunction,
    private readonly engine: Engine,
    private readonly options: TimeLoopOptions,
    private readonly device: Device,
  ) {
    this.stepper = new DeviceStepper(step, engine, device);
    const { offsets, sizes } = this.stepper.state;
    const watched = [0, ...options.sampled].map((field) => offsets[field]);
    this.samples = new DeviceSamples(options.probes, watched);
    this.outputSize = sizes.reduce((total, size) => total + size, this.samples.size);
  }

  async forward(
    args: Float64Array[],
    reversed: boolean,
    watchFrom = Infinity,
  ): Promise<Float64Array> {
    const { stepper } = this;
    const [run, monitor] = [await stepper.forward(), await this.monitor('forward')];
    this.forget();
    const checkpoints = reversed ? this.newCheckpoints() : undefined;
    const { fields, ...arrival } = await this.march(args, [stepper.load(args)], {
      name: 'forward',
      monitor,
      advance: ([state], [next]) => run(state, stepper.parameterFrame, next),
      leave: (step, [state]) =>
        checkpoints ? checkpoints.offer(step, state) : stepper.release(state),
      watchFrom,
    }).catch((error: unknown) => {
      checkpoints?.clear();
      throw error;
    });
    this.statistics.steps = arrival.steps;
    if (checkpoints) this.record = { ...arrival, args, checkpoints };
    return joinArrays([...fields[0], this.samples.values(arrival.readings)]);
  }

  async tangent(
    args: Float64Array[],
    active: boolean[],
    changes: Float64Array[],
  ): Promise<Float64Array> {
    const { stepper } = this;
    const { run, layout, frames } = await stepper.tangent(active);
    const monitor = await this.monitor('tangent');
    this.forget();
    stepper.write(frames[0], layout, changes.slice(stepper.state.sizes.length));
    const first = [stepper.load(args), stepper.write(stepper.acquire(), stepper.state, changes)];
    const { fields, readings } = await this.march(args, first, {
      name: 'tangent',
      monitor,
      advance: ([state, change], to) =>
        run(state, stepper.parameterFrame, change, frames[0], ...to),
      leave: (_, stop) => stepper.release(...stop),
      watchFrom: Infinity,
    });
    return joinArrays([...fields[1], this.samples.tangents(readings)]);
  }

  async adjoint(
    args: Float64Array[],
    active: boolean[],
    cotangent: Float64Array,
  ): Promise<Float64Array> {
    const { stepper, device } = this;
    const advance = await stepper.forward();
    const { run, layout, frames } = await stepper.adjoint(active);
    const inject = await stepper.compiled.once('injector', () => compileInjector(device));
    if (!this.record || !sameArrays(this.record.args, args)) await this.forward(args, true);
    const { steps, queued, readings, checkpoints } = this.record!;
    this.record = undefined;

    const replay = ({ step, frame }: Checkpoint<Frame>, count: number): Frame =>
      stepper.replay(frame, count, (from, to, done) => {
        if (step + done < steps) advance(from, stepper.parameterFrame, to);
      });
    const parts = splitArray(cotangent, [...stepper.state.sizes, this.samples.size]);
    const injections = this.samples.injections(readings, parts.at(-1)!);
    const lastFirst = [...injections].sort(([a], [b]) => b - a).map(([, additions]) => additions);
    const list = packAdditions(device, lastFirst);
    let [after, before] = [
      stepper.write(stepper.acquire(), stepper.state, parts),
      stepper.acquire(),
    ];
    let [totals, newTotals] = [stepper.write(frames[0], layout, []), frames[1]];
    stepper.openGate();

    const pace = new Pace();
    let waiting = 0;
    if (injections.has(steps)) inject(list, after);
    for (const { step, frame } of checkpoints.backwards(queued, replay)) {
      if (step >= steps) continue;
      run(frame, stepper.parameterFrame, after, totals, before, newTotals);
      if (injections.has(step)) inject(list, before);
      [after, before, totals, newTotals] = [before, after, newTotals, totals];
      if (++waiting < pace.batch) continue;
      await device.finish();
      pace.measure(waiting);
      waiting = 0;
      await pause(this.engine, 'adjoint', 1 - step / steps);
    }
    device.free(list);
    const ofState = await stepper.read(after, stepper.state);
    const ofParameters = (await stepper.read(totals, layout)).slice(
      0,
      active.filter(Boolean).length,
    );
    stepper.release(after, before);
    return joinArrays([...ofState, ...ofParameters]);
  }

  private async march(args: Float64Array[], first: Frame[], pass: Pass): Promise<Arrival> {
    const { stepper, options } = this;
    const { monitor, watchFrom } = pass;
    const pace = new Pace();
    let current = first;
    let known: Pick<Status, 'steps' | 'time'> = { steps: 0, time: 0 };
    try {
      for (let stepsLeft = Infinity; ;) {
        const count = Math.max(
          Math.min(pace.batch, stepsLeft + SMALLEST_BATCH, watchFrom - known.steps),
          1,
        );
        const stops = [current];
        for (let step = known.steps; step < known.steps + count; step++) {
          const next = current.map(() => stepper.acquire());
          pass.advance(current, next);
          monitor.afterStep(current, next);
          pass.leave(step, current);
          stops.push((current = next));
        }
        monitor.inspect(current[0]);
        const { steps, time, isDone, isFinite } = await monitor.readStatus();
        pace.measure(count);

        const meanStep = (time - known.time) / count;
        const isMoving = isDone || meanStep > SHORTEST_STEP * options.duration;
        const hasStalled = !isMoving || steps > this.statistics.stepLimit;
        if (isDone || hasStalled || !isFinite) {
          // Steps past the end write nothing, so this stop is whole even if it has been left.
          const fields = await Promise.all(
            stops[steps - known.steps].map((frame) => stepper.read(frame, stepper.state)),
          );
          const fault = findNonFinite(fields[0]);
          if (fault && watchFrom === Infinity) await this.forward(args, false, known.steps);
          if (fault) throw options.fail({ kind: 'non-finite', time: known.time, ...fault });
          if (hasStalled) throw options.fail({ kind: 'stalled', time, ...findLargest(fields[0]) });
          return {
            steps,
            queued: known.steps + count,
            fields,
            readings: await monitor.readProbes(),
          };
        }
        stepsLeft = Math.floor((options.duration - time) / meanStep);
        known = { steps, time };
        await pause(this.engine, pass.name, time / options.duration);
      }
    } finally {
      stepper.release(...current);
    }
  }

  private monitor(pass: Pass['name']): Promise<Monitor> {
    const { stepper } = this;
    const watched = {
      ...this.samples.watched,
      end: this.options.duration,
      frameLength: stepper.state.length,
    };
    return stepper.compiled.once(`${pass} monitor`, () =>
      Monitor.create(this.device, stepper.gate, watched, pass === 'tangent'),
    );
  }

  private forget(): void {
    this.record?.checkpoints.clear();
    this.record = undefined;
  }

  private newCheckpoints(): Checkpoints<Frame> {
    const capacity = checkpointCapacity(this.engine.memory, 4 * this.stepper.state.length);
    return new Checkpoints(Math.min(capacity, MOST_CHECKPOINTS), (frame) =>
      this.stepper.release(frame),
    );
  }
}

/** How many steps to queue before waiting for the device. */
class Pace {
  batch = 2 * SMALLEST_BATCH;
  private since = performance.now();

  /** Called when the device has finished `count` steps. */
  measure(count: number): void {
    const now = performance.now();
    const fitting = Math.floor((count * BATCH_MILLISECONDS) / (now - this.since));
    this.batch = Math.max(Math.min(fitting, 4 * this.batch, LARGEST_BATCH), SMALLEST_BATCH);
    this.since = now;
  }
}
