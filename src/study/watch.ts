import type { Marched } from '../solver/march.js';
import { slice } from '../tensor/ops.js';
import { type State, mapValues, zip } from '../tensor/state.js';
import { type Tensor, broadcast, tensor } from '../tensor/tensor.js';
import type { Gauge } from './gauge.js';
import { type Setup, type Watch, pickState } from './marches.js';

interface Watched {
  result: State;
  snapshots: State[];
  answers: Tensor[];
}

function merged(states: State[]): State {
  return Object.assign({}, ...states);
}

const meanOf = (name: string): string => `mean ${name}`;

/** What must be followed during a run to answer the gauges, and how to read it afterwards. */
export function watchOf(
  { system, timing, renumbering }: Setup,
  first: State,
  gauges: Gauge[],
  snapshotTimes: number[],
): { watch: Watch; read(main: Marched): Watched } {
  const { start, end, averageFrom } = timing;
  const { cellCount } = renumbering.solverMesh;
  const names = Object.keys(first).filter((name) => first[name].size > 1);
  const fieldsOf = (state: State): State => pickState(state, (name) => names.includes(name));
  const nameOf = (gauge: Gauge): string => `gauge ${gauges.indexOf(gauge)}`;
  const tracked = gauges.filter(({ request }) => request.statistic);
  const timed = gauges.filter(
    ({ request, times }) => !request.statistic && !times.every(Number.isNaN),
  );

  const averaged = averageFrom === undefined ? [] : names;
  const means = (value: (name: string) => Tensor): State =>
    zip(averaged.map(meanOf), averaged.map(value));
  const accumulate = (before: State, after: State): State => {
    const from = tensor((averageFrom ?? start) - start);
    const share = after.time
      .maximum(from)
      .sub(before.time.maximum(from))
      .div(
        tensor(end - start)
          .sub(from)
          .mul(2),
      );
    return means((name) => before[meanOf(name)].add(before[name].add(after[name]).mul(share)));
  };

  const gaugeTimes = timed.flatMap(({ times }) =>
    times.map((time) => (Number.isNaN(time) ? end : time)),
  );
  const gaugeCells = timed.flatMap(({ cells }) => [...cells.indices]);
  const count = gaugeTimes.length + snapshotTimes.length * cellCount;
  const timeOf = (probe: number): number =>
    gaugeTimes[probe] ?? snapshotTimes[Math.floor((probe - gaugeTimes.length) / cellCount)];
  const watch: Watch = {
    initial: merged([
      means(() => broadcast(0, cellCount)),
      ...tracked.map((gauge) => gauge.startTracking(fieldsOf(first), nameOf(gauge))),
    ]),
    update: (before, after) =>
      merged([
        accumulate(before, after),
        ...tracked.map((gauge) =>
          gauge.track(before, fieldsOf(after), after.time.sub(before.time), nameOf(gauge)),
        ),
      ]),
    probes: {
      times: new Float64Array(count).map((_, probe) => Math.max(timeOf(probe) - start, 0)),
      cells: new Int32Array(count).map(
        (_, probe) => gaugeCells[probe] ?? (probe - gaugeCells.length) % cellCount,
      ),
    },
    sampled: names,
  };

  const read = ({ final, samples }: Marched): Watched => {
    const fields = zip(
      names,
      names.map((name) => final[meanOf(name)] ?? final[name]),
    );
    let taken = 0;
    const take = (length: number): State => {
      const offset = (taken += length) - length;
      return mapValues(samples, (field) => slice(field, offset, length));
    };
    const answers = gauges.map((gauge) => {
      if (tracked.includes(gauge)) return gauge.readTracked(final, nameOf(gauge), start);
      return timed.includes(gauge) ? gauge.read(take(gauge.cells.length)) : gauge.readFrom(fields);
    });
    const snapshots = snapshotTimes.map(() => ({ ...system.fixed, ...take(cellCount) }));
    return { result: { ...system.fixed, ...fields }, snapshots, answers };
  };
  return { watch, read };
}
