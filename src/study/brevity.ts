import { least } from 'd3-array';
import type { System } from '../models/model.js';
import { substitute } from '../tensor/graph.js';
import { mapValues } from '../tensor/state.js';
import { type Tensor, input, scalar } from '../tensor/tensor.js';
import { fastest } from './marches.js';
import type { Run } from './run.js';

/**
 * In cell-steps: about what `native` needs to win back its compilation. That hardly depends on a
 * scheme's size, since both the compiler's time and the gain in each step grow with it.
 */
const BREAK_EVEN = 4e6;
const FEWEST_STEPS = 40;
const STEPS_TO_SETTLE = 5000;
/** Dry ground is expected to flood, and then to carry waves at least this fast, in m/s. */
const FLOOD_WAVE = 1;

/** Traced on unknown values, or the host would work out all else that a step prepares as well. */
function firstRate(system: System): Tensor {
  const state = mapValues(system.initial, ({ size }) => input(size));
  const values = new Map(Object.keys(state).map((name) => [state[name], system.initial[name]]));
  return substitute([fastest(system.step(state, scalar(0), 'run').rates)], values)[0];
}

/** A guess from the first state. */
function expectedSteps({ system, timing, mesh, atStart }: Run): number {
  if (timing.isSteady) return STEPS_TO_SETTLE;
  const [settling, spinUp] = timing.spinUp === 'steady' ? [STEPS_TO_SETTLE, 0] : [0, timing.spinUp];
  const duration = spinUp + (timing.end - timing.start) / atStart(system.acceleration)[0];
  if (timing.step) return settling + duration / timing.step;
  const [rate] = atStart(firstRate(system));
  const isDry = system.positive && atStart(system.initial[system.positive]).includes(0);
  const flooded = isDry ? FLOOD_WAVE / least(mesh.spacing)! : 0;
  return settling + (duration * Math.max(rate, flooded)) / (timing.cfl ?? system.cfl);
}

/**
 * Whether running these once on `wasm` is expected to take less time than compiling them as C. The
 * cache is not asked, so that a case gives the same digits on its first run and on later ones.
 */
export function areBrief(runs: readonly Run[]): boolean {
  const work = (stepsOf: (run: Run) => number): number =>
    runs.reduce((total, run) => total + run.mesh.cellCount * stepsOf(run), 0);
  return work(() => FEWEST_STEPS) < BREAK_EVEN && work(expectedSteps) < BREAK_EVEN;
}
