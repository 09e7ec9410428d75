/*
 * A back end runs one step of a loop, forward or differentiated, on frames of memory. It does not
 * know about time, checkpoints, observations or physics.
 */
import type { Margins } from '../tensor/fusion/layout.js';
import type { Program, StepFunction } from '../tensor/step-function.js';
import type { Tensor } from '../tensor/tensor.js';
import type { Portable } from './cpu/routine.js';
import type { Heap } from './heap.js';
import type { Device } from './webgpu/device.js';

/** Runs a program on frames, given as heap offsets: those of its inputs, then of its outputs. */
export interface Routine {
  (...frames: number[]): void;
  /** If present, another thread can run the routine on a copy of the heap. */
  portable?: Portable;
}

export interface Target {
  heap: Heap;
  margins: Margins;
  /** The inputs that are zero where the mesh is dry, if enough of it is. */
  vanishing?: readonly Tensor[];
}

/** What a study asks of a back end. */
export interface Demand {
  cells: number;
  /** Undefined leaves it to the back end. */
  threads?: number;
  /** Keeps `auto` off the GPU. */
  needsF64?: boolean;
}

export interface Backend {
  readonly name: string;
  readonly precision: 'f32' | 'f64';
  /** The most threads that it may use. */
  readonly threads: number;
  /** For a back end with memory of its own: loops run there, and not through `compile`. */
  readonly device?: Device;
  /** Something that the user should know about this choice. */
  readonly warning?: string;
  /** Whether its heaps must be shared between threads. */
  readonly sharesHeap?: boolean;
  compile(program: Program, target: Target): Promise<Routine>;
  /** For a back end with a reverse mode of its own: a routine that acts as `adjointProgram`. */
  compileAdjoint?(step: StepFunction, active: readonly boolean[], target: Target): Promise<Routine>;
}
