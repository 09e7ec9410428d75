import type { Routine } from '../backends/backend.js';
import type { Heap } from '../backends/heap.js';
import { STEPS_BETWEEN_CHECKS } from './pace.js';
import type { Sampler } from './sampler.js';

/** A tangent run that is ready on a heap: its frames, and the time at which it ends. */
export interface TangentMarch {
  states: [number, number];
  changes: [number, number];
  parameters: number;
  parameterChanges: number;
  end: number;
}

/** Returns the frame with the last state's change, and the samples' changes. */
export async function marchTangent(
  heap: Heap,
  run: Routine,
  sampler: Sampler,
  { states, changes, parameters, parameterChanges, end }: TangentMarch,
  lookUp?: (fraction: number) => Promise<void>,
): Promise<{ frame: number; samples: Float64Array }> {
  const [samples, sampleChanges] = [0, 1].map(() => new Float64Array(sampler.size));
  for (let step = 0; ; step++) {
    const now = step % 2;
    const next = 1 - now;
    run(states[now], parameters, changes[now], parameterChanges, states[next], changes[next]);
    const time = heap.values[states[next] + sampler.timeOffset];
    const isLast = !(time < end);
    sampler.record(step, states[now], states[next], isLast, samples);
    sampler.recordTangent(step, changes[now], changes[next], sampleChanges);
    if (isLast) return { frame: changes[next], samples: sampleChanges };
    if (lookUp && step % STEPS_BETWEEN_CHECKS === 0) await lookUp(time / end);
  }
}
