/* What the two back ends for the processor have in common. They differ in the code they generate. */
import type { TiledPlan } from '../../tensor/fusion/tiles.js';
import { runnerOn } from '../native/load.js';
import { instantiate } from '../wasm/load.js';

/** Compiled kernels, in a form that can be sent to another thread. */
export type Code = { kind: 'wasm'; module: WebAssembly.Module } | { kind: 'native'; path: string };

/**
 * Runs the tasks from `first` up to `end`, each of which holds the fields of `TASK_FIELDS`. `frames`
 * holds each frame's offset. All three are positions among the heap's integers.
 */
export type Runner = (first: number, end: number, frames: number) => void;

export const TASK_FIELDS = ['entry', 'operands', 'begin', 'end', 'slot', 'window', 'desk'] as const;

/** Copies integers to the heap for good, and returns their position. */
export type Store = (integers: Int32Array) => number;

export interface Build {
  code: Code;
  /** For each kernel, the function that runs it and the position of what that needs to know. */
  entries: { entry: number; operands: number }[];
  /** The elements that each thread needs for itself, at the task's `desk`. */
  deskLength: number;
}

export type Builder = (plan: TiledPlan, store: Store, isShared: boolean) => Promise<Build>;

/** `view` must give the memory's current content, as an object that changes when it grows. */
export function load(code: Code, memory: WebAssembly.Memory, view: () => Float64Array): Runner {
  return code.kind === 'wasm' ? instantiate(code.module, memory) : runnerOn(code.path, view);
}
