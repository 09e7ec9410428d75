/* The steady flows near a cell, from which a balanced scheme measures its deviations. */
import type { Axis } from '../../mesh/axis.js';
import { type State, mapValues } from '../../tensor/state.js';
import { type Tensor, scalar } from '../../tensor/tensor.js';
import { EXTRAPOLATION_REACH } from './extrapolation.js';
import { Border } from './ghosts.js';
import { type Law, type Point, differenceOf, eachUnknown, scaled, sumOf } from './law.js';
import type { GridProblem } from './problem.js';

/** Which steady states a scheme keeps to round-off. */
export type Keeps = 'all' | 'rest';

/** A solution of F(U)_x = S(U) bed_x at some places, and how much of it to use, from 0 to 1. */
export interface Equilibrium {
  points: Point[];
  share: Tensor;
}

export interface SteadyLaw extends Law {
  /**
   * Steady flows near `at`, where the bed is each of `beds` and all other coefficients are its own.
   * The shares add up to 1 at most, and what they leave goes to the state of rest. `around` is what
   * the cells at those places hold, if they are cells; the flows need not then pass through `at`.
   */
  steadyFlows?(at: Point, beds: readonly Tensor[], around?: readonly Point[]): Equilibrium[];
  /** What makes the flows that rest on `around` jump, if anything does. */
  steadyJumps?: string;
  /** The integral of S over a step in the bed along x: the jump in flux, if the flow is steady. */
  stepThrust?(left: Point, right: Point): State;
}

/** The state of rest at the level of `at`. */
export function restOver(law: Law, at: Point, bed: Tensor): Point {
  const unknowns = eachUnknown(law, (name) => {
    if (name === law.onBed) return at[name].sub(bed.sub(at.bed));
    return law.vector?.includes(name) ? 0 : at[name];
  });
  return { ...at, ...unknowns, bed };
}

/** The state of rest, as the last of a list whose shares then add up to 1. */
export function withRest(
  law: Law,
  flows: Equilibrium[],
  at: Point,
  beds: readonly Tensor[],
): Equilibrium[] {
  const share = flows.reduce((left, flow) => left.sub(flow.share), scalar(1));
  if (!law.onBed || share.literal === 0) return flows;
  return [...flows, { points: beds.map((bed) => restOver(law, at, bed)), share }];
}

/** A quantity of each equilibrium at one of its places, weighed by their shares. */
export function blendOf(
  equilibria: readonly Equilibrium[],
  place: number,
  quantity: (at: Point) => State,
): State {
  return sumOf(...equilibria.map(({ points, share }) => scaled(quantity(points[place]), share)));
}

export function unknownsOf(law: Law, at: Point): State {
  return eachUnknown(law, (name) => at[name] ?? 0);
}

/** Whether steady flows other than rest are wanted, and the bed gives them something to do. */
export function keepsFlows({ law, axes, setup }: GridProblem, name: string, keeps: Keeps): boolean {
  if (keeps === 'rest' || !law.perSlope || setup.coefficients.bed.size === 1) return false;
  const advice = law.onBed ? '; keeps: rest does not' : '; weno5 does not';
  const refuse = (need: string): Error =>
    setup.refuse(`to keep all steady states, ${name} needs ${need}${advice}`);
  if (axes.length > 1) throw refuse('a 1D mesh');
  if (!(law as SteadyLaw).steadyFlows) throw refuse('the formula `steady` of the law');
  return true;
}

/** Ghosts that continue the last cell's steady flow, and extrapolate only the deviation from it. */
function steadyGhosts(problem: GridProblem, border: Border, line: Point, halo: number): Point[] {
  const { end, axis, side } = border;
  if (end.kind === 'wall') return border.ghosts(line, halo);
  const law: SteadyLaw = problem.law;
  const last = border.cell(line);
  // A level that falls as it goes, as under friction, acts as a bed that rises.
  const trend = end.kind === 'open' && law.onBed ? end.trend?.(last)[law.onBed] : undefined;
  const steadyAt = ({ bed, x }: Point): State => {
    const beds = [bed.sub(x.sub(last.x).mul(trend ?? 0))];
    const equilibria = withRest(law, law.steadyFlows!(last, beds), last, beds);
    return blendOf(equilibria, 0, (at) => unknownsOf(law, at));
  };
  const levels = {
    of: (at: Point): State => differenceOf(unknownsOf(law, at), steadyAt(at)),
    toUnknowns: (at: Point): State => sumOf(unknownsOf(law, at), steadyAt(at)),
  };
  const { scales, holding } = problem.setup;
  const deviating = new Border(end.kind === 'open' ? { kind: 'open' } : end, axis, side, {
    law: Object.assign(Object.create(law) as Law, { levels }),
    scales: { ...scales, values: { ...scales.values, bed: problem.typical.value } },
    holding,
  });
  const near = mapValues(line, (values) =>
    axis.part(values, side ? -EXTRAPOLATION_REACH : 0, EXTRAPOLATION_REACH),
  );
  return deviating.ghosts(near, halo);
}

/** As `GridProblem.extended` in 1D, but a steady flow stays one where the bed slopes at a side. */
export function steadilyExtended(
  problem: GridProblem,
  cells: Point,
  axis: Axis,
  halo: number,
  borders = problem.bordersOf(axis),
): Point {
  return problem.extended(cells, axis, halo, ({ side }, line) =>
    steadyGhosts(problem, borders[side], line, halo),
  );
}
