import type { Additions } from '../backends/webgpu/injector.js';
import type { Reading, Watched } from '../backends/webgpu/monitor.js';
import type { Probes } from './sampler.js';

/** One sample within its step. Fields are counted from 1, after the time. */
interface Crossing {
  sample: number;
  field: number;
  cell: number;
  /** How far along the step it lies. */
  share: number;
  /** Its rate of change in time. */
  rate: number;
}

/**
 * What `Sampler` does on the host's heap, for a loop on a device. There the device only keeps the
 * values on either side of each probe, and the arithmetic is done afterwards, in f64.
 */
export class DeviceSamples {
  readonly size: number;
  readonly watched: Pick<Watched, 'offsets' | 'times' | 'cells'>;
  private readonly order: number[];

  /** `offsets` are those of the time and of the sampled fields. */
  constructor(
    private readonly probes: Probes,
    offsets: readonly number[],
  ) {
    const { times, cells } = probes;
    this.size = times.length * (offsets.length - 1);
    this.order = Array.from(times, (_, i) => i).sort((a, b) => times[a] - times[b]);
    this.watched = {
      offsets,
      times: Float32Array.from(this.order, (probe) => times[probe]),
      cells: Uint32Array.from(this.order, (probe) => cells[probe]),
    };
  }

  values(readings: readonly Reading[]): Float64Array {
    const samples = new Float64Array(this.size);
    this.forEach(readings, ({ values }, { sample, field, share }) => {
      samples[sample] = between(values, field, share);
    });
    return samples;
  }

  tangents(readings: readonly Reading[]): Float64Array {
    const tangents = new Float64Array(this.size);
    const time = this.watched.offsets.length;
    this.forEach(readings, ({ values }, { sample, field, share, rate }) => {
      tangents[sample] = between(values, time + field, share) - rate * between(values, time, share);
    });
    return tangents;
  }

  /** The transpose of `tangents`: what to add to the state's cotangent after each count of steps. */
  injections(readings: readonly Reading[], cotangents: Float64Array): Map<number, Additions> {
    const { offsets } = this.watched;
    const byStep = new Map<number, Map<number, number>>();
    const add = (step: number, offset: number, amount: number): void => {
      if (amount === 0) return;
      if (!byStep.has(step)) byStep.set(step, new Map());
      const additions = byStep.get(step)!;
      additions.set(offset, (additions.get(offset) ?? 0) + amount);
    };
    this.forEach(readings, ({ step }, { sample, field, cell, share, rate }) => {
      [1 - share, share].forEach((weight, side) => {
        add(step + side, offsets[field] + cell, weight * cotangents[sample]);
        add(step + side, offsets[0], -weight * cotangents[sample] * rate);
      });
    });
    return byStep;
  }

  private forEach(
    readings: readonly Reading[],
    visit: (reading: Reading, crossing: Crossing) => void,
  ): void {
    readings.forEach((reading, rank) => {
      const [{ values }, probe] = [reading, this.order[rank]];
      const span = values[1] - values[0];
      const share = Math.min(Math.max((this.watched.times[rank] - values[0]) / span, 0), 1);
      for (let field = 1; field < this.watched.offsets.length; field++) {
        const sample = (field - 1) * this.order.length + probe;
        const rate = (values[2 * field + 1] - values[2 * field]) / span;
        visit(reading, { sample, field, cell: this.probes.cells[probe], share, rate });
      }
    });
  }
}

function between(values: Float32Array, pair: number, share: number): number {
  return (1 - share) * values[2 * pair] + share * values[2 * pair + 1];
}
