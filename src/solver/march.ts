import { split } from '../tensor/ops.js';
import { type State, zip } from '../tensor/state.js';
import { traceStep } from '../tensor/step-function.js';
import { scalar } from '../tensor/tensor.js';
import type { Breakdown } from './breakdown.js';
import { DeviceLoop } from './device-loop.js';
import { type Loop, loopOp } from './loop-op.js';
import type { Probes } from './sampler.js';
import { marchInSinglePrecision } from './single-precision/index.js';
import type { Engine } from './stepper.js';
import { type LoopStatistics, TimeLoop, type TimeLoopOptions } from './time-loop.js';

export interface MarchOptions {
  initial: State;
  /** Receives and returns the fields of `initial`, and `time`, which starts at zero. */
  step(state: State): State;
  /** `step` must bring the time to exactly this in the end. */
  duration: number;
  probes?: Probes;
  /** The fields that probes read. */
  sampled?: readonly string[];
  /** Fields that are heights above a datum, which f32 holds as changes since the start. */
  levels?: readonly string[];
  /** The field that is zero where the mesh is dry. */
  positive?: string;
  fail(breakdown: Breakdown, field: string): Error;
  /** Puts another loop around the march, given the names and sizes of the state's fields. */
  wrap?(loop: Loop, names: string[], sizes: number[]): Loop;
}

export interface Marched {
  final: State;
  /** For each sampled field, one value a probe. */
  samples: State;
  statistics: LoopStatistics;
}

/** A whole run in time, as tensors that can be differentiated like any other. */
export function march(engine: Engine, options: MarchOptions): Marched {
  if (engine.backend.precision === 'f64') return marchAsGiven(engine, options);
  return marchInSinglePrecision(options, (rearranged) => marchAsGiven(engine, rearranged));
}

function marchAsGiven(engine: Engine, options: MarchOptions): Marched {
  const { duration, probes = { times: [], cells: [] } } = options;
  const sampled = probes.times.length ? (options.sampled ?? []) : [];
  const initial: State = { time: scalar(0), ...options.initial };
  const names = Object.keys(initial);
  const sizes = names.map((name) => initial[name].size);
  const { step, captured } = traceStep(sizes, (fields) => {
    const next = options.step(zip(names, fields));
    return names.map((name) => next[name]);
  });
  const settings: TimeLoopOptions = {
    duration,
    probes,
    sampled: sampled.map((name) => names.indexOf(name)),
    positive: names.indexOf(options.positive ?? ''),
    fail: (breakdown) => options.fail(breakdown, names[breakdown.field]),
  };
  const { device } = engine.backend;
  const loop = device
    ? new DeviceLoop(step, engine, settings, device)
    : new TimeLoop(step, engine, settings);
  const outer = options.wrap?.(loop, names, sizes) ?? loop;
  const output = loopOp(outer, Object.values(initial), captured, engine.roster);
  const parts = split(output, [...sizes, ...sampled.map(() => probes.times.length)]);
  return {
    final: zip(names, parts),
    samples: zip(sampled, parts.slice(names.length)),
    statistics: outer.statistics,
  };
}
