import { split } from '../tensor/ops.js';
import { type State, zip } from '../tensor/state.js';
import { traceStep } from '../tensor/step-function.js';
import { scalar } from '../tensor/tensor.js';
import type { Breakdown } from './breakdown.js';
import { type Loop, loopOp } from './loop-op.js';
import type { Probes } from './sampler.js';
import type { Engine } from './stepper.js';
import { type LoopStatistics, TimeLoop } from './time-loop.js';

export interface MarchOptions {
  initial: State;
  /** Receives and returns the fields of `initial`, and `time`, which starts at zero. */
  step(state: State): State;
  /** `step` must bring the time to exactly this in the end. */
  duration: number;
  probes?: Probes;
  /** The fields that probes read. */
  sampled?: readonly string[];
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
  const { duration, probes = { times: [], cells: [] } } = options;
  const sampled = probes.times.length ? (options.sampled ?? []) : [];
  const initial: State = { time: scalar(0), ...options.initial };
  const names = Object.keys(initial);
  const sizes = names.map((name) => initial[name].size);
  const { step, captured } = traceStep(sizes, (fields) => {
    const next = options.step(zip(names, fields));
    return names.map((name) => next[name]);
  });
  const loop = new TimeLoop(step, engine, {
    duration,
    probes,
    sampled: sampled.map((name) => names.indexOf(name)),
    fail: (breakdown) => options.fail(breakdown, names[breakdown.field]),
  });
  const output = loopOp(
    options.wrap?.(loop, names, sizes) ?? loop,
    Object.values(initial),
    captured,
  );
  const parts = split(output, [...sizes, ...sampled.map(() => probes.times.length)]);
  return {
    final: zip(names, parts),
    samples: zip(sampled, parts.slice(names.length)),
    statistics: loop.statistics,
  };
}
