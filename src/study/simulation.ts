import type { Marched } from '../solver/march.js';
import type { LoopStatistics } from '../solver/time-loop.js';
import { type State, mapValues, zip } from '../tensor/state.js';
import { type Tensor, scalar } from '../tensor/tensor.js';
import { Gauge, type Request } from './gauge.js';
import { type Setup, marchInTime, pickState, settle } from './marches.js';
import { withSectionFlows } from './section-flows.js';
import { watchOf } from './watch.js';

/** A conserved amount at both ends of the run, and the net gain through each way in. */
interface Balance {
  unit: string;
  ends: Tensor[];
  gains: State;
}

export interface Simulation {
  /** The fields to report, with the fixed ones: the last, or the steady, or the time average. */
  result: State;
  /** The same at each time of a snapshot. */
  snapshots: State[];
  /** The whole state at the end of a run in time. */
  last?: State;
  /** One tensor for each request. */
  answers: Tensor[];
  balances: Record<string, Balance>;
  /** With a fixed step: the largest Courant number that it reached. */
  courant?: Tensor;
  loops: LoopStatistics[];
}

/** Traces the run of a system: any spin-up, the march, and the sampling of requests. */
export function simulate(
  given: Setup,
  asked: readonly Request[],
  snapshotTimes: number[],
): Simulation {
  const { timing, renumbering } = given;
  const { system, requests } = withSectionFlows(given.system, asked, renumbering);
  const setup = { ...given, system };
  const gauges = requests.map((request) => new Gauge(request, system, renumbering));
  let spinUp: Marched | undefined;
  if (timing.isSteady || timing.spinUp === 'steady') spinUp = settle(setup, system.initial);
  else if (timing.spinUp) spinUp = marchInTime(setup, system.initial, 'spin-up');
  const gains = Object.values(system.ledgers).flatMap((ledger) => Object.values(ledger.gains));
  const first = {
    ...mapValues(system.initial, (value, name) => spinUp?.final[name] ?? value),
    ...zip(
      gains,
      gains.map(() => scalar(0)),
    ),
  };
  const loops = spinUp ? [spinUp.statistics] : [];
  if (timing.isSteady) return { ...steadyOutcome(setup, first, gauges), loops };

  const { watch, read } = watchOf(setup, first, gauges, snapshotTimes);
  const main = marchInTime(setup, first, 'run', watch);
  return {
    ...read(main),
    last: main.final,
    balances: mapValues(system.ledgers, ({ unit, stored, gains: names }) => ({
      unit,
      ends: [first, main.final].map(stored),
      gains: mapValues(names, (name) => main.final[name]),
    })),
    courant: main.final.courant?.maximum(spinUp?.final.courant ?? 0),
    loops: [...loops, main.statistics],
  };
}

/** A step this short, in seconds, gives the rates of the ledgers without moving the state. */
const INSTANT = 1e-9;

function steadyOutcome(
  { system }: Setup,
  state: State,
  gauges: Gauge[],
): Omit<Simulation, 'loops'> {
  const after = system.step(state, scalar(0), 'settling').advance(scalar(INSTANT));
  const fields = pickState(state, (_, value) => value.size > 1);
  return {
    result: { ...system.fixed, ...fields },
    snapshots: [],
    answers: gauges.map((gauge) => gauge.readFrom(fields)),
    balances: mapValues(system.ledgers, ({ unit, gains }) => ({
      unit: `${unit}/s`,
      ends: [scalar(0), scalar(0)],
      gains: mapValues(gains, (name) => after[name].div(INSTANT)),
    })),
  };
}
