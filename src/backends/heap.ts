import { ComputationError } from '../errors.js';
import { ALIGNMENT } from '../tensor/fusion/layout.js';
import { adviseHugePages } from '../pages.js';

/** A heap that outgrows this many elements is worth huge pages. */
const LARGE = 2 ** 15;
const HUGE_PAGE_ELEMENTS = 2 ** 18;
const PAGE_ELEMENTS = 65536 / 8;
/** The address space of WebAssembly. */
export const HEAP_LIMIT_BYTES = 2 ** 32;
const LARGEST_STAND_IN = 2 ** 28;

/** Growing, zero-filled memory that kernels and the host both see. It is freed as a whole. */
export class Heap {
  readonly memory: WebAssembly.Memory;
  /** Replaced when the heap grows, so do not hold it across `allocate`. */
  values: Float64Array;
  /** The same memory as `values`. */
  integers: Int32Array;
  /** Elements handed out so far. */
  used = 0;
  /**
   * A growing heap makes the collector free the set-up's garbage, whose pages the results then
   * reuse. It does not count shared memory, so it is given this to count, which is never touched.
   */
  protected standIn?: ArrayBuffer;

  /** Other threads can run WebAssembly on a heap only if it is shared. */
  constructor(readonly isShared = false) {
    const maximum = HEAP_LIMIT_BYTES / 8 / PAGE_ELEMENTS;
    this.memory = new WebAssembly.Memory({ initial: 1, maximum, shared: isShared });
    this.values = new Float64Array(this.memory.buffer);
    this.integers = new Int32Array(this.memory.buffer);
  }

  /** Returns the offset, in elements, of `length` new zeros. */
  allocate(length: number): number {
    const start = this.used;
    const end = start + Math.ceil(length / ALIGNMENT) * ALIGNMENT;
    if (end > this.values.length) this.growTo(end);
    this.used = end;
    return start;
  }

  /** Copies integers to the heap and returns their position in `integers`. */
  storeIntegers(integers: ArrayLike<number>): number {
    // Vector loops read up to one vector past the end.
    const position = 2 * this.allocate(integers.length / 2 + ALIGNMENT);
    this.integers.set(integers, position);
    return position;
  }

  private growTo(length: number): void {
    // Pages cost nothing until they are touched, while each growth can start a collection.
    const generous = Math.min(
      4 * length + (length > LARGE ? 8 * HUGE_PAGE_ELEMENTS : 0),
      HEAP_LIMIT_BYTES / 8,
    );
    const pages = Math.ceil((Math.max(length, generous) - this.values.length) / PAGE_ELEMENTS);
    try {
      this.memory.grow(pages);
      if (this.isShared) this.standIn = new ArrayBuffer(Math.min(8 * generous, LARGEST_STAND_IN));
    } catch {
      throw new ComputationError(
        'the model and its checkpoints do not fit in memory (4 GB at most); lower --memory or use fewer cells',
      );
    }
    this.values = new Float64Array(this.memory.buffer);
    this.integers = new Int32Array(this.memory.buffer);
    if (length > LARGE) adviseHugePages(this.values);
  }
}
