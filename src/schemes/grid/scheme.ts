import type { Axis } from '../../mesh/axis.js';
import { type State, mapValues } from '../../tensor/state.js';
import { type Tensor, tensor } from '../../tensor/tensor.js';
import type { Point } from './law.js';
import type { GridProblem } from './problem.js';
import { type Tableau, rungeKutta } from './runge-kutta.js';
import { WEIGHTINGS, type Weno } from './weno.js';

/** The time at a share of the step. */
export type Clock = (share: number) => Tensor;

/** A way to advance a law on a full grid. */
export interface GridScheme {
  /** The default Courant number, summed over the axes. */
  cfl: number;
  /** How many cells a gauge interpolates between along each axis. */
  gaugeWidth: number;
  /** Further fields of the state, such as the moments within each cell. */
  start?(cells: Point): State;
  /** One over the longest stable step in each cell, where the fastest wave does not set it. */
  rate?(cells: Point): Tensor;
  /** `dt` is one number, or one for each cell on the way to a steady state. */
  advance(state: State, dt: Tensor, clock: Clock): State;
  /** What makes its results jump as a value changes, if anything does. */
  discontinuity?: string;
}

export function methodOfLines(
  problem: GridProblem,
  tableau: Tableau,
  tendency: (cells: Point) => State,
): GridScheme['advance'] {
  return (state, dt, clock) =>
    rungeKutta(
      tableau,
      (stage, share) => tendency(problem.pointOf(stage, clock(share))),
      state,
      dt,
    );
}

/** Every run of `width` places along the lines, as one point for each place in the run. */
export function pointWindows(axis: Axis, point: Point, width: number): Point[] {
  const windows = mapValues(point, (values) => axis.windows(values, width));
  return Array.from({ length: width }, (_, k) => mapValues(windows, (each) => each[k]));
}

export interface WenoChoice {
  weights: keyof typeof WEIGHTINGS;
  epsilon?: number;
}

/** Changes below this share of a typical value are smooth, unless the case says otherwise. */
const NEGLIGIBLE = 1e-4;
/** No smooth flow changes by this share from one cell to the next. */
const LARGE = 0.2;

/** The WENO that a case asks for, for values of about this size. */
export function wenoOf({ weights, epsilon }: WenoChoice, typical: number): Weno {
  return {
    weighting: WEIGHTINGS[weights],
    epsilon: tensor(epsilon ?? (NEGLIGIBLE * typical) ** 2),
  };
}

/** The WENO for the fluxes at the faces along an axis. */
export function faceWeno(
  problem: GridProblem,
  choice: WenoChoice & { order: number },
  cells: Point,
  axis: Axis,
): Weno {
  const { flux } = problem.typical;
  const { weighting, epsilon } = wenoOf(choice, flux);
  const ideal = problem.smoothEnds(cells, axis, (choice.order + 1) / 2);
  return { weighting, epsilon: ideal.mul(tensor((LARGE * flux) ** 2)).add(epsilon) };
}
