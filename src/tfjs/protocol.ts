import type { MessagePort } from 'node:worker_threads';
import type { Location } from '../errors.js';
import type { StudyOptions } from '../study/options.js';
import type { CaseInput } from '../study/problem.js';

/** Those options of a study that are plain data, and so can go to another thread. */
export type SimulationOptions = Pick<
  StudyOptions,
  'backend' | 'threads' | 'memory' | 'set' | 'data'
>;

export interface Start {
  input: CaseInput;
  options: SimulationOptions;
  port: MessagePort;
  /** Set to 1 once a reply is waiting on the port. */
  signal: Int32Array;
}

/** What a case holds, known before it runs. */
export interface Description {
  start: Record<string, Float64Array>;
  cells: Record<'x' | 'y' | 'area', Float64Array>;
  measurements: Record<string, { value: Float64Array; sigma: Float64Array }>;
  warnings: string[];
  /** The parts of the one vector that a run returns, after the cost. */
  parts: { group: 'observations' | 'outputs' | 'final'; name: string; size: number }[];
}

/** Answered by that vector or, given its cotangent, by a gradient for each control. */
export interface Question {
  values: Float64Array[];
  cotangent?: Float64Array;
}

export type Reply<Answer> =
  | { answer: Answer }
  | { error: { name: string; message: string; reason?: string; location?: Location } };
