import { createRequire } from 'node:module';
import { type Runner, memoize } from '../cpu/machine.js';
import type { Heap } from '../heap.js';

/** The part of koffi that is used. It is optional, so the build cannot rely on its own types. */
interface Koffi {
  load(path: string): { func<Signature>(declaration: string): Signature };
  address(memory: Float64Array): bigint;
}

export interface Library {
  path: string;
  run(heap: bigint, list: number, frames: number): void;
  advise(heap: bigint, bytes: number): void;
}

let loaded: Koffi | undefined;

export function koffi(): Koffi {
  return (loaded ??= createRequire(import.meta.url)('koffi') as Koffi);
}

export const loadLibrary = memoize((path: string): Library => {
  const library = koffi().load(path);
  return {
    path,
    run: library.func('void run(void *, int, int)'),
    advise: library.func('void advise(void *, double)'),
  };
});

export function runnerOn(heap: Heap, { run, advise }: Library): Runner {
  let values: Float64Array | undefined;
  let address = 0n;
  return (list, frames) => {
    if (values !== heap.values) {
      values = heap.values;
      address = koffi().address(values);
      advise(address, values.byteLength);
    }
    run(address, list, frames);
  };
}
