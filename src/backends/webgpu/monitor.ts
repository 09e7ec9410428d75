/* What a time loop does between steps, done on the device so that the host need not look. */
import { type Binding, type Device, type Frame, type Launch, WORKGROUP } from './device.js';
import { literal } from './ops.js';

export interface Status {
  steps: number;
  time: number;
  isDone: boolean;
  /** Whether every state that was inspected was finite. */
  isFinite: boolean;
}

export interface Watched {
  end: number;
  /** Offsets in a state's frame: that of the time, then those of the sampled fields. */
  offsets: readonly number[];
  frameLength: number;
  /** In order of time. */
  times: Float32Array;
  cells: Uint32Array;
}

/** What the device saw of one probe. */
export interface Reading {
  step: number;
  /** For the time and each sampled field, its value before and after that step; then tangents. */
  values: Float32Array;
}

const words = (name: string, access: Binding['access'] = 'read'): Binding => ({
  name,
  access,
  type: 'array<u32>',
});
/** The words of the status. The first is the gate of the step's kernels. */
const [DONE, STEPS, TIME, NON_FINITE] = [0, 1, 2, 3];
const MOST_INSPECTING_WORKGROUPS = 1024;

export class Monitor {
  /** Queues a test of a state for values that are not finite. */
  inspect!: (state: Frame) => void;
  private record!: Launch;
  private readonly probes: Frame;
  private readonly readings: Frame;
  private readonly readingLength: number;

  private constructor(
    private readonly device: Device,
    private readonly status: Frame,
    private readonly watched: Watched,
    sides: number,
  ) {
    const { times, cells, offsets } = watched;
    const probes = new Uint32Array(2 * times.length);
    probes.set(new Uint32Array(times.buffer));
    probes.set(cells, times.length);
    this.probes = device.store(probes);
    this.readingLength = 1 + sides * offsets.length;
    this.readings = device.allocate(times.length * this.readingLength);
  }

  static async create(
    device: Device,
    gate: Frame,
    watched: Watched,
    withTangents: boolean,
  ): Promise<Monitor> {
    const sides = ['before', 'after', ...(withTangents ? ['changeBefore', 'changeAfter'] : [])];
    const monitor = new Monitor(device, gate, watched, sides.length);
    const status = words('status', 'read_write');
    monitor.record = await device.compile(
      [
        status,
        words('probes'),
        words('readings', 'read_write'),
        ...sides.map((side) => words(side)),
      ],
      [{ code: recordShader(watched, sides), workgroups: 1 }],
    );
    const workgroups = Math.min(
      Math.ceil(watched.frameLength / WORKGROUP),
      MOST_INSPECTING_WORKGROUPS,
    );
    const inspect = await device.compile([status, words('state')], [{ code: INSPECT, workgroups }]);
    monitor.inspect = (state) => inspect(gate, state);
    return monitor;
  }

  /** Counts a step, reads the probes that fall in it, and shuts the gate if it was the last. */
  afterStep(before: readonly Frame[], after: readonly Frame[]): void {
    const sides = before.flatMap((frame, i) => [frame, after[i]]);
    this.record(this.status, this.probes, this.readings, ...sides);
  }

  async readStatus(): Promise<Status> {
    const status = new Uint32Array(await this.device.read(this.status));
    return {
      steps: status[STEPS],
      time: new Float32Array(status.buffer)[TIME],
      isDone: status[DONE] !== 0,
      isFinite: status[NON_FINITE] === 0,
    };
  }

  async readProbes(): Promise<Reading[]> {
    if (this.watched.times.length === 0) return [];
    const bytes = await this.device.read(this.readings);
    const [integers, values, length] = [
      new Uint32Array(bytes),
      new Float32Array(bytes),
      this.readingLength,
    ];
    return Array.from(this.watched.times, (_, rank) => ({
      step: integers[rank * length],
      values: values.subarray(rank * length + 1, (rank + 1) * length),
    }));
  }
}

function recordShader({ end, offsets, times }: Watched, sides: string[]): string {
  const copies = [0, 2].flatMap((pair) =>
    offsets.flatMap((offset, field) =>
      sides.slice(pair, pair + 2).map((side) => `${side}[${offset}u${field ? ' + cell' : ''}]`),
    ),
  );
  return /* wgsl */ `
    @compute @workgroup_size(${WORKGROUP})
    fn main(@builtin(local_invocation_index) thread: u32) {
      let isRunning = status[${DONE}] == 0u;
      let index = status[${STEPS}];
      let start = bitcast<f32>(before[${offsets[0]}]);
      let time = bitcast<f32>(after[${offsets[0]}]);
      let isLast = time >= ${literal(end)};
      if (isRunning) {
        // The first step takes the probes at its start too, and the last takes all that remain.
        var first = 0u;
        for (var high = select(${times.length}u, 0u, index == 0u); first < high;) {
          let middle = (first + high) / 2u;
          if (bitcast<f32>(probes[middle]) <= start) { first = middle + 1u; } else { high = middle; }
        }
        for (var rank = first + thread; rank < ${times.length}u; rank += ${WORKGROUP}u) {
          if (bitcast<f32>(probes[rank]) > time && !isLast) { break; }
          let cell = probes[${times.length}u + rank];
          let at = rank * ${1 + copies.length}u;
          readings[at] = index;
          ${copies.map((value, i) => `readings[at + ${1 + i}u] = ${value};`).join('\n')}
        }
      }
      storageBarrier();
      if (isRunning && thread == 0u) {
        status[${DONE}] = u32(isLast);
        status[${STEPS}] = index + 1u;
        status[${TIME}] = bitcast<u32>(time);
      }
    }`;
}

/** It tests bits, since a shader compiler may assume that floats are finite. */
const INSPECT = /* wgsl */ `
  @compute @workgroup_size(${WORKGROUP})
  fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
    for (var i = id.x; i < arrayLength(&state); i += groups.x * ${WORKGROUP}u) {
      if ((state[i] & 0x7f800000u) == 0x7f800000u) { status[${NON_FINITE}] = 1u; }
    }
  }`;
