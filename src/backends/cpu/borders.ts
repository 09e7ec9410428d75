/* Cores differ in speed, and what else runs on them changes, so the borders between threads move. */

/** The share of an imbalance that one round corrects. */
const GAIN = 0.25;
/** One round moves a border by no more than this share of its reach, so a hiccup counts for little. */
const LARGEST_MOVE = 1 / 12;

/** The tiles at which the parts of a sweep begin, and then the number of tiles. */
export class Borders {
  private readonly positions: Float64Array;

  /** The inner borders stay within `reach` tiles of their `even` places. */
  constructor(
    private readonly even: readonly number[],
    private readonly reach: number,
  ) {
    this.positions = Float64Array.from(even);
  }

  at(border: number): number {
    return Math.round(this.positions[border]);
  }

  /** Given the time that each part took, gives tiles from the slower to their faster neighbours. */
  adapt(times: ArrayLike<number>): void {
    const { even, reach, positions } = this;
    const tilesEach = even[even.length - 1] / (even.length - 1);
    for (let border = 1; border < even.length - 1; border++) {
      const before = times[border - 1];
      const after = times[border];
      const wanted = (GAIN * tilesEach * (after - before)) / (after + before || 1);
      const moved = positions[border] + within(wanted, LARGEST_MOVE * reach);
      positions[border] = even[border] + within(moved - even[border], reach);
    }
  }
}

function within(value: number, limit: number): number {
  return Math.min(Math.max(value, -limit), limit);
}
