import type { Sample } from '../case/observations.js';
import type { Timing } from '../case/timing.js';
import { ComputationError } from '../errors.js';
import { describeCell } from '../mesh/mesh.js';
import type { Renumbering } from '../mesh/renumbering.js';
import type { System } from '../models/model.js';
import type { Breakdown } from '../solver/breakdown.js';
import { chooseStep } from '../solver/clock.js';
import { type MarchOptions, type Marched, march } from '../solver/march.js';
import type { Engine } from '../solver/stepper.js';
import type { LoopStatistics } from '../solver/time-loop.js';
import { IndexTable } from '../tensor/index-table.js';
import { gather, slice, sumStencils } from '../tensor/ops.js';
import { type State, mapValues, zip } from '../tensor/state.js';
import { type Tensor, broadcast, scalar } from '../tensor/tensor.js';

/** A quantity at places and times. */
export interface Request {
  quantity: string;
  samples: readonly Pick<Sample, 'time' | 'stencil'>[];
}

export interface Setup {
  system: System;
  renumbering: Renumbering;
  timing: Timing;
  /** Whether anything is imposed that changes in time. */
  isForced: boolean;
}

export interface Simulation {
  /** The state after any spin-up, and at the end, each with the fixed fields. */
  first: State;
  last: State;
  /** One tensor for each request. */
  answers: Tensor[];
  /** With a fixed step: the largest Courant number that it reached. */
  courant?: Tensor;
  loops: LoopStatistics[];
}

/** Forcing is followed in at least this many steps, even while all is dry or still. */
const FEWEST_FORCED_STEPS = 500;

/** Traces the run of a system: the spin-up, the march, and the sampling of requests. */
export function simulate(setup: Setup, requests: readonly Request[], engine: Engine): Simulation {
  const { system, timing, renumbering } = setup;
  const fieldNames = Object.keys(system.initial);
  const fieldsOf = (state: State): State =>
    zip(
      fieldNames,
      fieldNames.map((name) => state[name]),
    );
  const monitors: State = timing.step ? { courant: scalar(0) } : {};
  const spinUp = timing.spinUp
    ? marchSystem(setup, engine, { initial: { ...system.initial, ...monitors } }, true)
    : undefined;
  const first = fieldsOf(spinUp?.final ?? system.initial);

  const entries = requests.map(({ samples }) =>
    samples.flatMap(({ time, stencil }) =>
      stencil.map(([cell]) => ({
        cell: renumbering.solverCell(cell),
        time: Math.max(time - timing.start, 0),
      })),
    ),
  );
  const probes = {
    times: entries.flat().map(({ time }) => time),
    cells: entries.flat().map(({ cell }) => cell),
  };
  const gains = Object.values(system.ledgers).flatMap((ledger) => Object.values(ledger.gains));
  const initial = {
    ...first,
    ...zip(
      gains,
      gains.map(() => scalar(0)),
    ),
    ...mapValues(monitors, (zero, name) => spinUp?.final[name] ?? zero),
  };
  const main = marchSystem(setup, engine, { initial, probes, sampled: fieldNames }, false);

  let end = 0;
  const answers = requests.map(({ quantity, samples }, i) => {
    const cells = new IndexTable(
      entries[i].map(({ cell }) => cell),
      renumbering.solverMesh.cellCount,
    );
    const start = (end += cells.length) - cells.length;
    const fields = {
      ...mapValues(system.fixed, (field) => gather(field, cells)),
      ...mapValues(main.samples, (field) => slice(field, start, cells.length)),
    };
    const values = broadcast(system.quantities[quantity].of(fields), cells.length);
    return sumStencils(
      values,
      samples.map(({ stencil }) => stencil),
    );
  });
  return {
    first: { ...system.fixed, ...first },
    last: { ...system.fixed, ...main.final },
    answers,
    courant: main.final.courant,
    loops: spinUp ? [spinUp.statistics, main.statistics] : [main.statistics],
  };
}

function marchSystem(
  setup: Setup,
  engine: Engine,
  options: Pick<MarchOptions, 'initial' | 'probes' | 'sampled'>,
  spinningUp: boolean,
): Marched {
  const { system, timing, isForced } = setup;
  const duration = spinningUp ? timing.spinUp : timing.end - timing.start;
  const clock = {
    duration,
    cfl: timing.cfl,
    step: timing.step,
    longestStep: isForced && !spinningUp ? duration / FEWEST_FORCED_STEPS : duration,
    acceleration: spinningUp ? scalar(1) : system.acceleration,
  };
  const step = ({ time, courant, ...state }: State): State => {
    const { rates, advance } = system.step(state, spinningUp ? scalar(0) : time, spinningUp);
    const rate = rates.map((each) => each.max()).reduce((a, b) => a.maximum(b));
    const next = chooseStep(time, rate, clock);
    const monitors = courant && { courant: courant.maximum(rate.mul(next.dt)).stopGradient() };
    return { ...advance(next.dt), ...monitors, time: next.time };
  };
  const fail = (breakdown: Breakdown, field: string): Error =>
    explain(setup, breakdown, field, spinningUp);
  return march(engine, { ...options, step, duration, fail });
}

function explain(
  { system, renumbering, timing }: Setup,
  { kind, time, element }: Breakdown,
  field: string,
  spinningUp: boolean,
): Error {
  const round = (value: number): number => Number(value.toPrecision(10));
  const when = spinningUp
    ? `${round(time)} s into the spin-up`
    : `at t = ${round(timing.start + time)} s`;
  const where =
    field in system.initial ? `, near ${describeCell(renumbering.solverMesh, element)}` : '';
  const what =
    kind === 'stalled' ? 'the time step collapsed' : `the state (${field}) became non-finite`;
  let cause = 'a boundary or initial value is probably far too large, or time.cfl too high';
  if (timing.step) cause = 'the fixed time.step is probably too long; shorten it, or use time.cfl';
  else if ('bed' in system.initial)
    cause =
      'the bed probably moves too fast; lower the morphological factor or the sediment constants';
  return new ComputationError(`${what} ${when}${where}: ${cause}`);
}
