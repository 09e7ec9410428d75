import type { Timing } from '../case/timing.js';
import { ComputationError } from '../errors.js';
import { largestAround } from '../mesh/largest-around.js';
import { describeCell } from '../mesh/mesh.js';
import type { Renumbering } from '../mesh/renumbering.js';
import type { Phase, Step, System } from '../models/model.js';
import type { Breakdown } from '../solver/breakdown.js';
import { chooseStep } from '../solver/clock.js';
import { type MarchOptions, type Marched, march } from '../solver/march.js';
import { SteadyLoop } from '../solver/steady-loop.js';
import type { Engine } from '../solver/stepper.js';
import { scatter } from '../tensor/ops.js';
import type { State } from '../tensor/state.js';
import { type Tensor, scalar, tensor } from '../tensor/tensor.js';

export interface Setup {
  system: System;
  renumbering: Renumbering;
  timing: Timing;
  engine: Engine;
  /** Whether anything is imposed that changes in time. */
  isForced: boolean;
}

/** Forcing is followed in at least this many steps, even while all is dry or still. */
const FEWEST_FORCED_STEPS = 500;

function fastest({ cells, edges, others }: Step['rates']): Tensor {
  return [cells, ...edges.map(({ values }) => values), ...others]
    .map((each) => each.max())
    .reduce((a, b) => a.maximum(b));
}

export function pickState(state: State, keeps: (name: string, value: Tensor) => boolean): State {
  return Object.fromEntries(Object.entries(state).filter((entry) => keeps(...entry)));
}

export interface Watch extends Pick<MarchOptions, 'probes' | 'sampled'> {
  /** Further state that follows the run and does not act on it. */
  initial: State;
  update(before: State, after: State): State;
}

/** Marches in time. While spinning up, the slow fields stay outside the loop. */
export function marchInTime(
  setup: Setup,
  start: State,
  phase: Exclude<Phase, 'settling'>,
  watch?: Watch,
): Marched {
  const { system, timing, isForced } = setup;
  const isRun = phase === 'run';
  const duration = isRun ? timing.end - timing.start : Number(timing.spinUp);
  const clock = {
    duration,
    cfl: timing.cfl ?? system.cfl,
    step: timing.step,
    longestStep: isForced && isRun ? duration / FEWEST_FORCED_STEPS : duration,
    acceleration: isRun ? system.acceleration : scalar(1),
  };
  const moving = pickState(start, (name) => isRun || !system.slow.includes(name));
  const step = (before: State): State => {
    const state = { ...start, ...pickState(before, (name) => name in moving) };
    const { rates, advance } = system.step(state, isRun ? before.time : scalar(0), phase);
    const { dt, time } = chooseStep(before.time, fastest(rates), clock);
    const after = { ...advance(dt), time };
    const monitor = before.courant && {
      courant: before.courant.maximum(fastest(rates).mul(dt)).stopGradient(),
    };
    return { ...after, ...monitor, ...watch?.update(before, after) };
  };
  const initial = { ...moving, ...watch?.initial, ...(timing.step ? { courant: scalar(0) } : {}) };
  const fail = explainer(setup, phase);
  const roles = { levels: ['bed'], positive: system.positive };
  return march(setup.engine, { ...watch, ...roles, initial, step, duration, fail });
}

/** Where nothing moves, a cell's step is that of a wave this slow, in m/s. */
const SLOWEST_WAVE = 0.1;

/** Marches to the steady state in blocks of steps, each cell at its own pace if water can leave. */
export function settle(setup: Setup, start: State): Marched {
  const { system, timing, engine } = setup;
  const mesh = setup.renumbering.solverMesh;
  const moving = pickState(start, (name) => !system.slow.includes(name));
  const slowest = tensor(mesh.spacing).reciprocal().mul(SLOWEST_WAVE);
  const step = ({ time, ...state }: State): State => {
    const { rates, advance } = system.step({ ...start, ...state }, scalar(0), 'settling');
    const own = rates.cells.maximum(scatter(rates.edges, mesh.cellCount));
    const around = largestAround(mesh)((face, side) =>
      face[side === 'left' ? 'right' : 'left'](own),
    );
    const local = own.maximum(around).add(slowest);
    // The steady state does not depend on the steps, so they need no derivative.
    const rate = (system.isClosed ? fastest(rates).add(slowest.max()) : local).stopGradient();
    return { ...advance(tensor(timing.cfl ?? system.cfl).div(rate)), time: time.add(1) };
  };
  // Long enough for a wave to cross the mesh.
  const blockSteps = Math.min(
    Math.max(Math.round(2 * mesh.cellCount ** (1 / mesh.dimension)), 100),
    1000,
  );
  const { tolerance } = timing;
  return march(engine, {
    initial: moving,
    step,
    duration: blockSteps,
    positive: system.positive,
    fail: explainer(setup, 'settling'),
    wrap: (block, names, sizes) =>
      new SteadyLoop(block, {
        sizes,
        positive: names.indexOf(system.positive ?? ''),
        tolerance,
        mostBlocks: Math.ceil(timing.maxSteps / blockSteps),
        startsWarm: !system.isClosed,
        blockSteps,
        fail: (what, change, blocks) =>
          new ComputationError(
            `the ${what === 'flow' ? 'flow' : 'derivative of the steady flow'} does not settle: after ${blocks * blockSteps} steps it still ` +
              `changes by ${change.toExponential(1)} of itself in ${blockSteps}, against a time.tolerance of ${tolerance}. ` +
              'If the flow is unsteady, compare with its time average, as in time: { end: 2 h, averageFrom: 1 h }',
          ),
      }),
  });
}

function explainer({ system, renumbering, timing }: Setup, phase: Phase): MarchOptions['fail'] {
  return ({ kind, time, element }: Breakdown, field) => {
    const round = (value: number): number => Number(value.toPrecision(10));
    const when = {
      run: `at t = ${round(timing.start + time)} s`,
      'spin-up': `${round(time)} s into the spin-up`,
      settling: 'on the way to a steady state',
    }[phase];
    const where =
      system.initial[field]?.size > 1
        ? `, near ${describeCell(renumbering.solverMesh, element)}`
        : '';
    const what =
      kind === 'stalled' ? 'the time step collapsed' : `the state (${field}) became non-finite`;
    let cause = 'a boundary or initial value is probably far too large, or time.cfl too high';
    if (timing.step)
      cause = 'the fixed time.step is probably too long; shorten it, or use time.cfl';
    else if ('bed' in system.initial && phase === 'run') {
      cause =
        'the bed probably moves too fast; lower the morphological factor or the sediment constants';
    }
    if (system.breakdown) cause = `${system.breakdown}. Otherwise ${cause}`;
    return new ComputationError(`${what} ${when}${where}: ${cause}`);
  };
}
