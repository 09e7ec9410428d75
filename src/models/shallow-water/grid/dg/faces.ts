/* What crosses the faces along one axis. Momentum fluxes leave out each side's own pressure. */
import type { Axis } from '../../../../mesh/axis.js';
import type { Border } from '../../../../schemes/grid/ghosts.js';
import type { Point } from '../../../../schemes/grid/law.js';
import type { LegendreBasis } from '../../../../schemes/grid/legendre.js';
import { type State, mapValues } from '../../../../tensor/state.js';
import { type Tensor, broadcast, scalar, tensor } from '../../../../tensor/tensor.js';
import { Vector } from '../../../../tensor/vector.js';
import { DRY_FACE, hllcFlux } from '../../riemann/hllc.js';
import {
  type Constants,
  type Water,
  dischargeOf,
  nonNegative,
  safeDepth,
  waterOf,
} from '../../water.js';
import { type WaterProblem, velocityOf } from '../law.js';
import type { Profile } from './profiles.js';

export interface Stage {
  problem: WaterProblem;
  basis: LegendreBasis;
  constants: Constants;
  profile: Profile;
  /** The means, with no depth so small that it cannot be divided by. */
  cells: Point;
}

/** At one node of every face. `left` and `right` are normal momentum, as each side takes it. */
export type Crossing = Record<'mass' | 'left' | 'right' | 'tangential', Tensor>;

/** The water at one node of a face, with its speeds along and across the axis. */
type Trace = Record<'depth' | 'bed' | 'along' | 'across', Tensor>;

/**
 * The share of its momentum flux that water loses to a step which holds it back. With none, a
 * puddle on a slope would speed up for ever; with all, a moving shore would lag.
 */
const IMPACT = 0.1;

function waterAt({ depth, along, across }: State): Water {
  return { depth, velocity: new Vector(along, across) };
}

/** With hydrostatic reconstruction (Yang, Yang and Xing 2021, eqs. 3.6 and 3.7). */
function between(left: State, right: State, constants: Constants): Crossing {
  const step = right.bed.sub(left.bed);
  const [behind, ahead] = [left, right].map((side, k) => {
    const depth = nonNegative(side.depth.sub(nonNegative(k ? step.neg() : step)));
    const held = side.depth.sub(depth).mul(nonNegative(k ? side.along.neg() : side.along));
    const impact = held.square().mul(IMPACT).div(safeDepth(side.depth, constants));
    return { water: waterAt({ ...side, depth }), impact };
  });
  const { mass, tangential, ...flux } = hllcFlux(behind.water, ahead.water, constants);
  return {
    mass,
    left: flux.normalLeft.add(behind.impact),
    right: flux.normalRight.add(ahead.impact),
    tangential,
  };
}

/** An open side shows the mean of its cell, since a copy of the trace would let the flow drift. */
function beyondOpenSide(border: Border, inside: State, last: Point, mean: Tensor): State {
  const { axis, end, outward } = border;
  const trend = end.kind === 'open' ? end.trend?.(last).depth : undefined;
  const fall = tensor((outward * axis.spacing) / 2).mul(trend ?? 0);
  const depth = last.bed
    .sub(inside.bed)
    .add(mean)
    .add(fall)
    .clipByValue(mean.minimum(inside.depth), mean.maximum(inside.depth));
  // At the cell's speed, a side that is deeper would pass more than the cell, and feed itself.
  const along = dischargeOf(last)
    .dot(axis.normal)
    .div(depth.maximum(last.depth.mul(0.5)));
  return { ...inside, depth, along, across: velocityOf(last).inFrameOf(axis.normal).y };
}

function through(border: Border, inside: State, stage: Stage): Crossing {
  const { problem, constants, cells, profile } = stage;
  const { axis, end, side } = border;
  const last = border.cell(mapValues(cells, (field) => axis.fromCells(field)));
  const against = (outside: State): Crossing =>
    side ? between(inside, outside, constants) : between(outside, inside, constants);
  if (end.kind === 'wall') {
    const mirror = { ...inside, along: inside.along.neg() };
    return { ...against(mirror), mass: scalar(0), tangential: scalar(0) };
  }
  if (end.kind !== 'imposed') {
    const [mean] = axis.inward(axis.fromCells(profile.depth[0]), side, 1);
    return against(beyondOpenSide(border, inside, last, mean));
  }

  const depth = inside.depth.maximum(DRY_FACE / 4);
  const discharge = waterAt(inside).velocity.outOfFrameOf(axis.normal).mul(depth);
  const flux = end.flux!({ ...last, bed: inside.bed, ...problem.law.stateOf(depth, discharge) });
  const momentum = dischargeOf(flux).inFrameOf(axis.normal);
  const normal = momentum.x.sub(depth.square().mul(constants.gravity.mul(0.5)));
  return { mass: flux.depth, left: normal, right: normal, tangential: momentum.y };
}

function traceAt(place: number[], axis: Axis, { basis, profile, constants }: Stage): Trace {
  const { level, ...unknowns } = mapValues(profile, (modes) => basis.at(modes, place));
  const depth = nonNegative(unknowns.depth);
  const { x, y } = waterOf(unknowns, constants).velocity.inFrameOf(axis.normal);
  const trace = { depth, bed: level.sub(depth), along: x, across: y };
  return mapValues(trace, (field) => axis.fromCells(field)) as Trace;
}

/** For each node of a face, on all faces in the order of the lines. */
export function crossings(axis: Axis, stage: Stage): Crossing[] {
  const { problem, basis, constants } = stage;
  const { count, lines } = axis;
  const [starts, ends] = [-0.5, 0.5].map((at) =>
    basis.onLine(axis.index, at).map(({ place }) => traceAt(place, axis, stage)),
  );
  return starts.map((start, node) => {
    const traces = [start, ends[node]];
    const halo = +axis.isPeriodic;
    const faces = count - 1 + 2 * halo;
    const [right, left] = traces.map((trace, side) =>
      mapValues(trace, (values) => axis.part(axis.wrapped(values, halo), 1 - side, faces)),
    );
    const inner = between(left, right, constants);
    if (axis.isPeriodic) return inner;
    const [first, last] = problem
      .bordersOf(axis)
      .map((border): State => through(border, border.cell(traces[border.side]), stage));
    return mapValues(inner, (values, name) =>
      axis.joined([first[name]], broadcast(values, faces * lines), [last[name]]),
    ) as Crossing;
  });
}
