let nextId = 0;

/** A fixed list of positions in an array of `range` elements. The position -1 reads as zero. */
export class IndexTable {
  readonly id = nextId++;
  readonly indices: Int32Array;
  readonly hasGaps: boolean;
  /** Set if the positions are known to follow one another from this one. */
  start?: number;
  /** Set if entry i is known to be i plus this wherever that is in range, and -1 elsewhere. */
  offset?: number;
  private knownInverses?: IndexTable[];

  constructor(
    indices: ArrayLike<number>,
    readonly range: number,
  ) {
    this.indices = Int32Array.from(indices);
    this.hasGaps = this.indices.includes(-1);
    for (let i = 0; i < this.indices.length; i++) {
      if (this.indices[i] >= -1 && this.indices[i] < range) continue;
      throw new RangeError(`An index lies outside the ${range} elements that it picks from`);
    }
  }

  static slice(start: number, length: number, range: number): IndexTable {
    const indices = new Int32Array(length);
    for (let i = 0; i < length; i++) indices[i] = start + i;
    return Object.assign(new IndexTable(indices, range), { start, offset: start });
  }

  get length(): number {
    return this.indices.length;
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
