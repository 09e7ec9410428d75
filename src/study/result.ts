import type { Path } from '../case/case.js';
import type { CaseData } from '../case/schema.js';
import type { GlobalIndices } from '../inverse/global-sensitivity.js';
import type { GradientComparison } from '../inverse/gradient-check.js';
import type { Columns } from '../io/csv.js';

/** The error bar of a fitted or predicted value. */
export interface ErrorBar {
  /** Null if nothing limits the value. */
  sd?: number | null;
  /** Holds the value with a probability of 95 %. A side is null if nothing limits it. */
  interval?: [number | null, number | null];
}

export interface NumberResult extends ErrorBar {
  value: number;
  /** Of the cost, per SI unit of the control. */
  gradient?: number;
  atBound: 'lower' | 'upper' | null;
  /** Whether the observations determine it, without help from a prior or a bound. */
  identifiable?: boolean;
}

/** A number has `value`, zones have `zones`, and a field or a series has `file`. */
export interface ControlResult extends Partial<NumberResult> {
  unit: string;
  zones?: Record<string, NumberResult>;
  file?: string;
  unknowns?: number;
  unknownsAtBound?: number;
  /** How many independent patterns of a field or a series the observations determine. */
  determined?: number;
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
  /** The size of the errors, from the residuals, if the case gives no sigma. */
  estimatedSigma?: number;
  /** The correlation of each residual with the next. */
  autocorrelation?: number;
  /** The values that the fit did not see. The figures above leave them out. */
  heldOut?: { count: number; rmse: number; bias: number; initialRmse?: number };
}

/** Something that a reader of the fitted values should know, in plain words. */
export interface Finding {
  kind: 'undetermined' | 'trade-off' | 'bound' | 'sigma' | 'correlated' | 'field';
  /** The controls or observations that it concerns. */
  names: string[];
  message: string;
}

interface UncertaintyResult {
  /** `jacobian` is the full Gauss-Newton Hessian; `low-rank` keeps its leading directions. */
  method: 'jacobian' | 'low-rank';
  /** Between numbers and zones. A zone is named as in `friction.n in upper`. */
  correlations: { names: string[]; matrix: number[][] };
  findings: Finding[];
  /** The part of `seconds.solve` that the error bars took. */
  seconds: number;
}

/** Of the cost, or of the chosen output, over the bounds of the numbers and zones. */
interface GlobalResult {
  samples: number;
  runs: number;
  mean: number;
  variance: number;
  controls: Record<string, GlobalIndices>;
}

/** `rHat` is near 1 if the chains agree. At the top, both figures are those of the worst unknown. */
interface Mixing {
  rHat: number;
  effectiveDraws: number;
}

interface SamplingResult extends Mixing {
  chains: number;
  samples: number;
  acceptance: number;
  divergences: number;
  controls: Record<string, Mixing & { mean: number; sd: number; interval: [number, number] }>;
}

/** Fitted minus true, over all repeats, and for a field or a series over all its values. */
export interface TwinScore {
  truth?: number;
  bias: number;
  rmse: number;
  /** Of the start. */
  initialRmse: number;
  /** The share of 95 % intervals that hold the truth. Null without error bars. */
  coverage: number | null;
}

export interface AssimilationResult {
  /** When the forecast starts. */
  until: number;
  /** The windows that hold observations, each with the numbers that it found. */
  cycles: {
    start: number;
    end: number;
    count: number;
    cost: { initial: number; final: number };
    iterations: number;
    converged: boolean;
    values: Record<string, number>;
  }[];
  /** By observation, over its records after `until`. `initialRmse` is without assimilation. */
  forecast: Record<string, { count: number; rmse: number; initialRmse: number }>;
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
  /** Of Thalweg. */
  version: string;
  command: 'run' | 'calibrate' | 'sensitivity' | 'check' | 'sample' | 'twin' | 'assimilate';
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
    /** With several starts: where each ended. The cost is null if the model failed there. */
    starts?: { cost: number | null; values: Record<string, number> }[];
  };
  controls: Record<string, ControlResult>;
  observations: Record<string, ObservationResult>;
  outputs: Record<string, { value: number; unit: string } & ErrorBar>;
  uncertainty?: UncertaintyResult;
  /** The penalty that a calibration chose for fields and series. It is no part of `cost`. */
  regularisation?: {
    controls: string[];
    rule: 'evidence' | 'l-curve';
    weight: number;
    /** The highest derivative that is penalised. */
    order: 1 | 2;
    /** As a share of the domain. */
    length: number;
    penalty: number;
    rounds: number;
  };
  global?: GlobalResult;
  sampling?: SamplingResult;
  twin?: { repeats: number; converged: number; controls: Record<string, TwinScore> };
  assimilation?: AssimilationResult;
  ledger: Record<string, LedgerResult>;
  mesh: { dimension: number; boundaries: string[]; zones: string[] };
  gradientCheck?: Record<string, GradientComparison>;
  seed: number;
  /** The SHA-256 of the case file and of each file that it names. */
  inputs: Record<string, string>;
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
  /** The same for each further experiment. */
  experiments?: Record<string, Record<string, Float64Array>>;
  /**
   * A row for each observed value. A calibration adds `initial`, simulated before it, and `sd`, the
   * standard deviation of `simulated`. `heldOut` is 1 in rows that the fit did not see, if any.
   */
  fit?: Columns;
  /**
   * For each field or series control, by its name: values and gradients. A calibration adds
   * `initial`, `sd`, and `constrained`: the share of the variance that the observations removed.
   */
  fields: Record<string, Record<string, Float64Array>>;
  /** The derivative of the cost per unit area, for the bed and the friction in each cell. */
  maps?: Record<string, Float64Array>;
  snapshots?: {
    times: number[];
    units: Record<string, string>;
    frames: Record<string, Float64Array>[];
  };
  /** A row for each draw from the posterior: its chain, and every unknown. */
  samples?: Record<string, Float64Array>;
  calibrated?: Calibrated;
}
