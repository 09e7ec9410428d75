import type { BackendName } from '../backends/index.js';
import type { LoadOptions } from '../case/case.js';
import { InputError } from '../errors.js';
import type { State } from '../tensor/state.js';
import type { Tensor } from '../tensor/tensor.js';

/** What a cost written by the user can read. All are tensors that depend on the controls. */
export interface CostInputs {
  /** The built-in cost without priors and penalties. */
  misfit: Tensor;
  observations: Record<string, { simulated: Tensor; measured: Tensor; sigma: Tensor }>;
  outputs: State;
  /** Every quantity in every cell at the end of the run. */
  final: State;
  /** The unknowns of each control. */
  controls: State;
  cells: { x: Tensor; y: Tensor; area: Tensor };
}

export type Progress =
  | { kind: 'march'; pass: 'forward' | 'tangent' | 'adjoint'; fraction: number }
  | { kind: 'iteration'; iteration: number; cost: number }
  | { kind: 'task'; task: 'runs' | 'chains' | 'twins' | 'windows'; fraction: number }
  | { kind: 'warning'; message: string };

export interface StudyOptions extends LoadOptions {
  backend?: BackendName;
  threads?: number;
  /** Bytes for checkpoints; 512 MB by default. */
  memory?: number;
  /** A scalar that takes the place of the misfit. Priors and penalties are still added. */
  cost?(inputs: CostInputs): Tensor;
  /** The name of one of the case's `outputs`, to take the place of the whole cost. */
  output?: string;
  /** With a gradient, also map the sensitivity to the bed and the friction of every cell. */
  maps?: boolean;
  /** The URL of a Redis server, whose workers then do the independent runs. */
  queue?: string;
  /** Seconds for which jobs wait without Redis or without any worker; 60 by default. */
  queueWait?: number;
  onProgress?(progress: Progress): void;
}

export interface ResumeOptions {
  /** A file in which the study records its progress. */
  journal?: string;
  /** Carry on from what `journal` holds. */
  resume?: boolean;
}

export interface CalibrateOptions extends ResumeOptions {
  /** Ends the calibration early, with the best result so far. */
  signal?: AbortSignal;
}

export interface GlobalOptions extends ResumeOptions {
  /** Each takes two runs more than there are numbers to vary; 256 by default. */
  samples?: number;
}

export interface SampleOptions extends ResumeOptions {
  /** Draws in each chain; 500 by default. */
  samples?: number;
  /** 4 by default. */
  chains?: number;
}

export interface TwinOptions extends ResumeOptions {
  /** The values, by path, in which the truth differs from the case. */
  truth?: Record<string, unknown>;
  /** Fits, each with noise of its own; 1 by default. */
  repeats?: number;
}

export const MOST_COUNT = 1e6;

export function checkedCount(name: string, count: number, least: number): void {
  if (!Number.isInteger(count) || count < least || count > MOST_COUNT)
    throw new InputError(
      `${name} must be a whole number from ${least} to ${MOST_COUNT}, but is ${count}`,
    );
}
