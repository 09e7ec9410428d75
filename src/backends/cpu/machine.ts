/* What the two back ends for the processor have in common. They differ in the code they generate. */
import type { TiledPlan } from '../../tensor/fusion/tiles.js';
import type { Heap } from '../heap.js';

/** Compiled kernels, in a form that can be sent to another thread. */
export type Code = { kind: 'wasm'; module: WebAssembly.Module } | { kind: 'native'; path: string };

/**
 * Runs a list of tasks. Both arguments are positions among the heap's integers. The list holds
 * its length, then for each task the fields of `TASK_FIELDS`; `frames` holds each frame's offset.
 */
export type Runner = (list: number, frames: number) => void;

export const TASK_FIELDS = ['entry', 'operands', 'begin', 'end', 'slot', 'window'] as const;

/** Copies integers to the heap for good, and returns their position. */
export type Store = (integers: Int32Array) => number;

export interface Build {
  code: Code;
  /** For each kernel, the function that runs it and the position of what that needs to know. */
  entries: { entry: number; operands: number }[];
  run: Runner;
}

export type Builder = (plan: TiledPlan, heap: Heap, store: Store) => Promise<Build>;

export function memoize<Key, Value>(make: (key: Key) => Value): (key: Key) => Value {
  const known = new Map<Key, Value>();
  return (key) => {
    if (!known.has(key)) known.set(key, make(key));
    return known.get(key)!;
  };
}
