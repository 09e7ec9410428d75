import { koffi } from '../../host.js';
import type { Runner } from '../cpu/machine.js';
import { memoize } from '../cpu/memoize.js';

type Run = (heap: bigint, first: number, end: number, frames: number) => void;

export const loadLibrary = memoize((path: string) =>
  koffi().load(path).func<Run>('void run(void *, int, int, int)'),
);

export function runnerOn(path: string, view: () => Float64Array): Runner {
  const run = loadLibrary(path);
  let values: Float64Array | undefined;
  let address = 0n;
  return (first, end, frames) => {
    if (values !== view()) address = koffi().address((values = view()));
    run(address, first, end, frames);
  };
}
