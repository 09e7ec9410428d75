import type { Path } from '../case/case.js';
import type { CaseData } from '../case/schema.js';
import type { GradientComparison } from '../inverse/gradient-check.js';
import type { Columns } from '../io/csv.js';

export interface NumberResult {
  value: number;
  /** Of the cost, per SI unit of the control. */
  gradient?: number;
  atBound: 'lower' | 'upper' | null;
}

/** A number has `value`, zones have `zones`, and a field or a series has `file`. */
export interface ControlResult extends Partial<NumberResult> {
  unit: string;
  zones?: Record<string, NumberResult>;
  file?: string;
  unknowns?: number;
  unknownsAtBound?: number;
}

export interface ObservationResult {
  count: number;
  unit: string;
  /** Null if there are no values. */
  rmse: number | null;
  /** Mean of simulated minus measured. */
  bias: number | null;
  /** Before calibration. */
  initialRmse?: number | null;
}

/** The change in a conserved amount, and where it came from. */
export interface LedgerResult {
  unit: string;
  initial: number;
  final: number;
  gains: Record<string, number>;
  /** Final minus initial minus gains. */
  imbalance: number;
}

/** The content of `result.json`. */
export interface Summary {
  format: 1;
  command: 'run' | 'calibrate' | 'sensitivity' | 'check';
  status: 'done' | 'converged' | 'stopped' | 'failed';
  backend: string;
  precision: 'f32' | 'f64';
  threads: number;
  cells: number;
  steps: number;
  seconds: { compile: number; solve: number; total: number };
  /** `misfit` is the part that the observations make. `finalF64` checks a calibration in f32. */
  cost?: { initial?: number; final: number; misfit: number; finalF64?: number };
  /** The output that `cost` and the gradients refer to, if one was chosen. */
  output?: string;
  optimiser?: {
    method: string;
    iterations: number;
    evaluations: number;
    failedTrials: number;
    reason: string;
    history: number[];
  };
  controls: Record<string, ControlResult>;
  observations: Record<string, ObservationResult>;
  outputs: Record<string, { value: number; unit: string }>;
  ledger: Record<string, LedgerResult>;
  mesh: { dimension: number; boundaries: string[]; zones: string[] };
  gradientCheck?: Record<string, GradientComparison>;
  warnings: string[];
}

/** The case with fitted values, and what is needed to write it somewhere else. */
export interface Calibrated {
  /** Runs as it is, with fields in memory. */
  data: CaseData;
  /** Changes to the original, for a file that stands beside the control tables. */
  changes: [Path, unknown][];
  /** Places that name a file, and that file. */
  files: [Path, string][];
  /** The original's YAML, so that its comments are kept. */
  text?: string;
}

export interface Result {
  summary: Summary;
  /** A value for each cell at the end. Absent if nothing was simulated. */
  final?: Record<string, Float64Array>;
  /** A row for each observed value. */
  fit?: Columns;
  /** For each field or series control, by its name: values and gradients. */
  fields: Record<string, Record<string, Float64Array>>;
  /** The derivative of the cost per unit area, for the bed and the friction in each cell. */
  maps?: Record<string, Float64Array>;
  snapshots?: {
    times: number[];
    units: Record<string, string>;
    frames: Record<string, Float64Array>[];
  };
  calibrated?: Calibrated;
}
