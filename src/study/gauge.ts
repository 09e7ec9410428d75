import type { Sample } from '../case/samples.js';
import type { Renumbering } from '../mesh/renumbering.js';
import type { System } from '../models/model.js';
import { IndexTable } from '../tensor/index-table.js';
import { gather, sumStencils, where } from '../tensor/ops.js';
import { type State, mapValues } from '../tensor/state.js';
import { type Tensor, broadcast, tensor } from '../tensor/tensor.js';

/** A quantity at places and times. */
export interface Request {
  quantity: string;
  samples: readonly Pick<Sample, 'time' | 'stencil' | 'crossing' | 'line'>[];
  /** In place of the value at a time: its largest, or the time at which it first passes a threshold. */
  statistic?: { kind: 'peak' } | { kind: 'arrival'; threshold: number; band: number };
}

/** Turns the state of a few cells, its entries, into the values that a request asks for. */
export class Gauge {
  readonly cells: IndexTable;
  /** For each entry; NaN for the steady or the mean state. */
  readonly times: number[];

  constructor(
    readonly request: Request,
    private readonly system: System,
    renumbering: Renumbering,
  ) {
    const cells = request.samples.flatMap(({ stencil }) =>
      stencil.map(([cell]) => renumbering.solverCell(cell)),
    );
    this.cells = new IndexTable(cells, renumbering.solverMesh.cellCount);
    this.times = request.samples.flatMap(({ stencil, time }) => stencil.map(() => time));
  }

  /** From fields on all cells. */
  readFrom(fields: State): Tensor {
    return this.read(mapValues(fields, (field) => gather(field, this.cells)));
  }

  /** From fields that are already listed entry by entry. */
  read(entries: State): Tensor {
    const { samples } = this.request;
    const fields = {
      ...mapValues(this.system.fixed, (field) => gather(field, this.cells)),
      ...entries,
    };
    const quantity = this.system.quantities[this.request.quantity];
    const total = (values: Tensor): Tensor =>
      sumStencils(
        broadcast(values, this.cells.length),
        samples.map(({ stencil }) => stencil),
      );
    if (!samples[0].crossing) return total(quantity.of(fields));
    if (!quantity.flux) {
      const weight = this.system.sectionWeight(fields);
      return total(quantity.of(fields).mul(weight)).div(total(weight));
    }
    const [x, y] = [0, 1].map((axis) =>
      tensor(samples.flatMap(({ crossing }) => crossing!.map((normal) => normal[axis]))),
    );
    const flux = quantity.flux(fields);
    return total(flux.x.mul(x).add(flux.y.mul(y)));
  }

  /** The part of the state that follows a statistic, before the first step. */
  startTracking(fields: State, name: string): State {
    const peak = this.readFrom(fields);
    return {
      [`${name} peak`]: peak,
      ...(this.request.statistic?.kind === 'arrival' && { [name]: broadcast(0, peak.size) }),
    };
  }

  /** The same after a step of `elapsed` seconds that ended with `fields`. */
  track(before: State, fields: State, elapsed: Tensor, name: string): State {
    const { statistic } = this.request;
    const [value, oldPeak] = [this.readFrom(fields), before[`${name} peak`]];
    const peak = where(value.greater(oldPeak), value, oldPeak);
    if (statistic?.kind !== 'arrival') return { [`${name} peak`]: peak };
    // The time spent below the threshold, blurred over a band so that a near miss is no jump.
    const { threshold, band } = statistic;
    const waiting = oldPeak
      .neg()
      .add(tensor(threshold + band / 2))
      .div(peak.sub(oldPeak).add(tensor(band)));
    return {
      [`${name} peak`]: peak,
      [name]: before[name].add(waiting.clipByValue(0, 1).mul(elapsed)),
    };
  }

  readTracked(final: State, name: string, start: number): Tensor {
    return this.request.statistic?.kind === 'arrival'
      ? final[name].add(start)
      : final[`${name} peak`];
  }
}
