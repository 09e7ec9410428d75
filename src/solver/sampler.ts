import type { Heap } from '../backends/heap.js';

/** Requests for the state of a cell at a time, in any order. */
export interface Probes {
  times: ArrayLike<number>;
  cells: ArrayLike<number>;
}

/**
 * Reads states at given times, along straight lines between steps. The steps' own times may
 * depend on the controls, so they enter the derivatives. Samples are listed field by field.
 */
export class Sampler {
  readonly size: number;
  private readonly order: Int32Array;
  /** For each probe in order of time: the step that holds it, and how far along that step. */
  private readonly steps: Int32Array;
  private readonly shares: Float64Array;
  /** For each sample: its rate of change in time. */
  private readonly rates: Float64Array;
  private next = 0;

  constructor(
    private readonly heap: Heap,
    private readonly probes: Probes,
    readonly fieldOffsets: readonly number[],
    readonly timeOffset: number,
  ) {
    const { times } = probes;
    this.size = times.length * fieldOffsets.length;
    this.order = new Int32Array(times.length).map((_, i) => i).sort((a, b) => times[a] - times[b]);
    this.steps = new Int32Array(times.length);
    this.shares = new Float64Array(times.length);
    this.rates = new Float64Array(this.size);
  }

  rewind(): void {
    this.next = 0;
  }

  /** Takes the samples that fall in a step. The last step takes all that remain. */
  record(
    step: number,
    before: number,
    after: number,
    isLast: boolean,
    samples: Float64Array,
  ): void {
    const { values } = this.heap;
    const { order, probes } = this;
    const start = values[before + this.timeOffset];
    const end = values[after + this.timeOffset];
    for (; this.next < order.length; this.next++) {
      const probe = order[this.next];
      if (probes.times[probe] > end && !isLast) return;
      const share = Math.min((probes.times[probe] - start) / (end - start), 1);
      this.steps[this.next] = step;
      this.shares[this.next] = share;
      for (let field = 0; field < this.fieldOffsets.length; field++) {
        const at = this.fieldOffsets[field] + probes.cells[probe];
        const sample = field * order.length + probe;
        samples[sample] = (1 - share) * values[before + at] + share * values[after + at];
        this.rates[sample] = (values[after + at] - values[before + at]) / (end - start);
      }
    }
  }

  /** After `record` for the same step: the samples' tangents, from those of the two states. */
  recordTangent(step: number, before: number, after: number, tangents: Float64Array): void {
    if (this.next === 0 || this.steps[this.next - 1] !== step) return;
    const { values } = this.heap;
    this.forEachSample(step, (sample, at, share) => {
      const change = (frame: number): number =>
        values[frame + at] - this.rates[sample] * values[frame + this.timeOffset];
      tangents[sample] = (1 - share) * change(before) + share * change(after);
    });
  }

  /** The transpose of `recordTangent`, for the state on one side of the step. */
  inject(step: number, side: 'before' | 'after', frame: number, cotangents: Float64Array): void {
    if (this.next === 0 || this.steps[this.next - 1] !== step) return;
    const { values } = this.heap;
    this.forEachSample(step, (sample, at, share) => {
      const amount = cotangents[sample] * (side === 'after' ? share : 1 - share);
      values[frame + at] += amount;
      values[frame + this.timeOffset] -= amount * this.rates[sample];
    });
  }

  /** Forgets a step's probes, once a reverse sweep has passed it. */
  unwind(step: number): void {
    while (this.next > 0 && this.steps[this.next - 1] === step) this.next--;
  }

  private forEachSample(
    step: number,
    visit: (sample: number, at: number, share: number) => void,
  ): void {
    for (let rank = this.next - 1; rank >= 0 && this.steps[rank] === step; rank--) {
      const probe = this.order[rank];
      for (let field = 0; field < this.fieldOffsets.length; field++) {
        const at = this.fieldOffsets[field] + this.probes.cells[probe];
        visit(field * this.order.length + probe, at, this.shares[rank]);
      }
    }
  }
}
