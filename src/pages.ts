/* The first touch of a page costs more than most work on it, above all on a virtual machine. */
import { koffi, node } from './host.js';

const [MADV_HUGEPAGE, MADV_POPULATE_WRITE] = [14, 23];
const HUGE_PAGE_BYTES = 2 ** 21;
/** A multiple of the size of a page on any processor. */
const PAGE_BYTES = 2 ** 16;
/** Less memory than this does not repay loading koffi. */
const FEWEST_BYTES = 2 ** 20;

type Advice = [address: bigint, bytes: number, advice: number];

let madvise: { (...args: Advice): number; async(...args: [...Advice, () => void]): void };
let isHeard = node?.platform === 'linux';

/** Advice on the memory from its first multiple of `unit` bytes on. */
function advise(memory: Float64Array, advice: number, unit: number, waits = true): void {
  if (!isHeard || memory.byteLength < Math.max(2 * unit, FEWEST_BYTES)) return;
  try {
    madvise ??= koffi().load(null).func('int madvise(void *, size_t, int)');
    const address = koffi().address(memory);
    const skipped = BigInt.asUintN(Math.log2(unit), -address);
    const args: Advice = [address + skipped, memory.byteLength - Number(skipped), advice];
    if (waits) madvise(...args);
    // The callback holds the memory until the call has ended.
    else madvise.async(...args, () => memory);
  } catch {
    // Results are the same without advice.
    isHeard = false;
  }
}

export function adviseHugePages(memory: Float64Array): void {
  advise(memory, MADV_HUGEPAGE, HUGE_PAGE_BYTES);
}

/** Has another thread fetch the pages of memory that will soon be written. Its content stays. */
export function fetchMeanwhile(memory: Float64Array): void {
  advise(memory, MADV_POPULATE_WRITE, PAGE_BYTES, false);
}

/** Zeros that are about to be overwritten. Linux is asked for all of their pages at once. */
export function arrayToFill(length: number): Float64Array {
  const array = new Float64Array(length);
  adviseHugePages(array);
  advise(array, MADV_POPULATE_WRITE, PAGE_BYTES);
  return array;
}

export function copyOf(values: ArrayLike<number>): Float64Array {
  const copy = arrayToFill(values.length);
  copy.set(values);
  return copy;
}

export function joinArrays(arrays: readonly Float64Array[]): Float64Array {
  const joined = arrayToFill(arrays.reduce((total, { length }) => total + length, 0));
  arrays.reduce((start, array) => (joined.set(array, start), start + array.length), 0);
  return joined;
}

/** Zeros that are only read. They lie within huge pages, for all of which Linux has one of zeros. */
export function zerosToRead(length: number): Float64Array {
  if (8 * length < FEWEST_BYTES) return new Float64Array(length);
  const margin = HUGE_PAGE_BYTES / 8;
  const padded = new Float64Array(length + 2 * margin);
  adviseHugePages(padded);
  return padded.subarray(margin, margin + length);
}
