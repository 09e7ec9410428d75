import { topologicalOrder } from '../graph.js';
import type { Tensor } from '../tensor.js';

/** Arrays start on multiples of this many elements, and may be overrun up to the next one. */
export const ALIGNMENT = 8;

/** For each array size, how far shifts read beyond the ends. That margin is kept at zero. */
export type Margins = ReadonlyMap<number, number>;

export function marginsOf(outputs: readonly Tensor[]): Margins {
  const margins = new Map<number, number>();
  for (const { op, size, definition } of topologicalOrder(outputs)) {
    if (op !== 'shift') continue;
    margins.set(size, Math.max(margins.get(size) ?? 0, Math.abs(definition.offset ?? 0)));
  }
  return margins;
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
    sizes: readonly number[] = [],
  ) {
    sizes.forEach((size) => this.append(size));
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
