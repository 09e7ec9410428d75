import { topologicalOrder } from '../graph.js';
import type { IndexTable } from '../index-table.js';
import type { Tensor } from '../tensor.js';

/** Arrays start on multiples of this many elements, and may be overrun up to the next one. */
export const ALIGNMENT = 8;

/** For each array size, how far shifts and slices read beyond the ends. That margin is kept at zero. */
export type Margins = ReadonlyMap<number, number>;

export function marginsOf(outputs: readonly Tensor[]): Margins {
  const margins = new Map<number, number>();
  const widen = (size: number, margin: number): unknown =>
    margins.set(size, Math.max(margins.get(size) ?? 0, margin));
  for (const { op, size, definition } of topologicalOrder(outputs)) {
    if (op === 'shift') widen(size, Math.abs(definition.offset!));
    // To put a slice back in its place is to read it with zeros on both sides.
    for (const { start, length, range } of definition.tables ?? []) {
      const margin = start === undefined ? Infinity : Math.max(start, range - start - length);
      if (margin <= length / 4) widen(length, margin);
    }
  }
  return margins;
}

/** Whether a gather by this table is a plain read at its offset, with the margins for its gaps. */
export function readsStraight({ offset, length, range }: IndexTable, margins: Margins): boolean {
  if (offset === undefined || length === 1) return false;
  return Math.max(-offset, offset + length - range) <= (margins.get(range) ?? 0);
}

function align(count: number): number {
  return Math.ceil(count / ALIGNMENT) * ALIGNMENT;
}

/** Where each array of a frame lies, in elements from the frame's start. */
export class Layout {
  readonly offsets: number[] = [];
  readonly sizes: number[] = [];
  private end = 0;
  private marginAfter = 0;

  constructor(
    private readonly margins: Margins,
    arrays: readonly { size: number }[] = [],
  ) {
    for (const { size } of arrays) this.append(size);
  }

  get length(): number {
    return this.end + this.marginAfter;
  }

  /** Makes room for one more array and returns its offset. */
  append(size: number): number {
    // At least one zero precedes every array, which is what the index -1 reads.
    const margin = align(Math.max(this.margins.get(size) ?? 0, 1));
    let offset = this.end + Math.max(margin, this.marginAfter);
    // Large arrays start on different cache sets; otherwise power-of-two grids evict each other.
    const stagger = (this.offsets.length * 5 * ALIGNMENT) % 512;
    if (size >= 4096) offset += (stagger - (offset % 512) + 512) % 512;
    this.offsets.push(offset);
    this.sizes.push(size);
    this.end = offset + align(size);
    this.marginAfter = margin;
    return offset;
  }
}
