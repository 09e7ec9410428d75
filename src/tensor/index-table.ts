let nextId = 0;

/** A fixed list of positions in an array of `range` elements. The position -1 reads as zero. */
export class IndexTable {
  readonly id = nextId++;
  length: number;
  readonly hasGaps: boolean;
  /** Set if the positions are known to follow one another from this one. */
  start?: number;
  /** Set if entry i is known to be i plus this wherever that is in range, and -1 elsewhere. */
  offset?: number;
  private listed?: Int32Array;
  private knownInverses?: IndexTable[];

  constructor(
    indices: ArrayLike<number>,
    readonly range: number,
  ) {
    const listed = (this.listed = new Int32Array(indices));
    this.length = listed.length;
    this.hasGaps = listed.includes(-1);
    for (let i = 0; i < listed.length; i++)
      if (listed[i] < -1 || listed[i] >= range) throw outside(range);
  }

  /** Most slices become views, so their positions are not listed until they are asked for. */
  static slice(start: number, length: number, range: number): IndexTable {
    if (start < 0 || start + length > range) throw outside(range);
    const table = Object.assign(new IndexTable([], range), { start, offset: start, length });
    table.listed = undefined;
    return table;
  }

  get indices(): Int32Array {
    if (!this.listed) {
      this.listed = new Int32Array(this.length);
      for (let i = 0; i < this.length; i++) this.listed[i] = this.start! + i;
    }
    return this.listed;
  }

  /** Whether an array of its range is better updated entry by entry than swept as a whole. */
  get isSparse(): boolean {
    return 4 * this.length + 4 < this.range;
  }

  /**
   * Tables whose gathers add up to a scatter by this one: the k-th lists, for each position, the
   * k-th entry that names it. Undefined if that takes more than `most` tables.
   */
  inverses(most: number): IndexTable[] | undefined {
    if (!this.knownInverses) {
      const layers: Int32Array[] = [];
      const filled = new Uint8Array(this.range);
      for (let entry = 0; entry < this.length; entry++) {
        const index = this.indices[entry];
        if (index < 0) continue;
        if (filled[index] === most) return undefined;
        (layers[filled[index]++] ??= new Int32Array(this.range).fill(-1))[index] = entry;
      }
      this.knownInverses = layers.map((layer) => new IndexTable(layer, this.length));
      if (this.offset !== undefined && layers.length) this.knownInverses[0].offset = -this.offset;
    }
    return this.knownInverses;
  }
}

function outside(range: number): RangeError {
  return new RangeError(`An index lies outside the ${range} elements that it picks from`);
}
