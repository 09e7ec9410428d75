/* Discontinuous Galerkin for wet and dry beds, with stiff friction (Yang, Yang and Xing 2021). */
import {
  EXPONENTIAL_STAGES,
  exponentialRungeKutta,
  longestEulerStep,
} from '../../../../schemes/grid/exponential-runge-kutta.js';
import { type Point, sumOf } from '../../../../schemes/grid/law.js';
import { LegendreBasis } from '../../../../schemes/grid/legendre.js';
import type { GridScheme } from '../../../../schemes/grid/scheme.js';
import { addN } from '../../../../tensor/ops.js';
import { type State, mapValues } from '../../../../tensor/state.js';
import { type Tensor, broadcast, tensor } from '../../../../tensor/tensor.js';
import { keptByFriction } from '../../friction.js';
import {
  type Constants,
  celerity,
  dischargeOf,
  nonNegative,
  safeDepth,
  waterOf,
} from '../../water.js';
import { THIN_DEPTH, type WaterLaw, type WaterProblem, velocityOf } from '../law.js';
import type { Stage } from './faces.js';
import { Profiles } from './profiles.js';
import { friction, transport } from './rates.js';

export interface GalerkinOptions {
  degree: 1 | 2;
  limiter: 'minmod' | 'none';
}

/** Degree 1 is bounded by stability, and degree 2 by positivity (their eq. 3.14). */
const COURANT = { 1: 0.3, 2: 0.13 };

/** The speed of a kinematic wave over that of the water, by Manning's law. Others are slower. */
const KINEMATIC = 5 / 3;

/** The waves of the cells, and those that an inlet, a source or rain will make on a dry bed. */
function crossingRate(problem: WaterProblem, cells: Point, constants: Constants): Tensor {
  const rise = problem.setup.forcing?.(cells.time).depth;
  const rates = problem.axes.map((axis) => {
    const filling = rise
      ?.mul(constants.gravity)
      .mul(tensor(axis.spacing ** -2))
      .pow(1 / 3);
    const speedOf = (at: Point): Tensor =>
      waterOf(at, constants).velocity.dot(axis.normal).abs().add(celerity(at.depth, constants));
    const line = mapValues(cells, (field) => axis.fromCells(field));
    const entering = problem.bordersOf(axis).flatMap((border) => {
      const { end, side } = border;
      if (end.kind !== 'imposed') return [];
      const speed = speedOf(end.outside(border.cell(line)));
      const others = broadcast(0, (axis.count - 1) * axis.lines);
      return axis.toCells(axis.joined(side ? [] : [speed], others, side ? [speed] : []));
    });
    return entering
      .reduce((a, b) => a.maximum(b), speedOf(cells))
      .mul(tensor(1 / axis.spacing))
      .add(filling ?? 0);
  });
  return addN(rates);
}

/**
 * μ in each cell: the slope of a quadratic friction, now or at the end of an implicit step. The
 * second is what a film needs that starts from rest.
 */
function dampingBound(law: WaterLaw, { cells, constants }: Stage, rates: State, dt: Tensor): State {
  if (law.friction.law === 'none') return {};
  const moved = mapValues(cells, (value, name) => value.add(rates[name]?.mul(dt) ?? 0));
  const depth = safeDepth(moved.depth, constants);
  const discharge = dischargeOf(moved);
  const kept = keptByFriction(law.friction, depth, discharge.norm(), dt, law.gravity);
  const later = { ...cells, ...law.stateOf(depth, discharge.mul(kept)) };
  const bound = law.stiffness(cells).maximum(law.stiffness(later));
  return Object.fromEntries(law.vector.map((name) => [name, bound]));
}

export function galerkin(problem: WaterProblem, { degree, limiter }: GalerkinOptions): GridScheme {
  const { law, axes, setup } = problem;
  const constants = { gravity: law.gravity, thinDepth: tensor(THIN_DEPTH) };
  const basis = new LegendreBasis(degree, axes.length);
  const profiles = new Profiles(problem, basis, constants, limiter === 'minmod');
  const stages = EXPONENTIAL_STAGES[degree === 1 ? 2 : 3];
  const divisible = (cells: Point): Point => ({
    ...cells,
    depth: safeDepth(cells.depth, constants),
  });

  const advance: GridScheme['advance'] = (start, dt, clock) => {
    const longest = dt.mul(longestEulerStep(stages));
    const undamped = (given: State, time: Tensor): { stage: Stage; state: State; rates: State } => {
      const cells = divisible(problem.pointOf(given, time));
      const profile = profiles.limited(given, cells);
      const stage = { problem, basis, constants, profile, cells };
      const { rates, gains } = transport(stage, longest);
      return {
        stage,
        state: { ...given, ...profiles.stateOf(profile) },
        rates: sumOf(profiles.stateOf(rates), gains, setup.forcing?.(time)),
      };
    };
    const first = undamped(start, clock(0));
    const bounds = dampingBound(law, first.stage, first.rates, dt);
    const damping = Object.entries(bounds).flatMap(([unknown, bound]) =>
      profiles.namesOf(unknown).map((name) => [name, bound] as const),
    );
    const fastest = longest.reciprocal().add(bounds.qx ?? 0);
    // Stiff friction holds the discharge to the depth. Damped by itself, it would lag a stage behind,
    // and flood waves would grow. So the stepper damps what a kinematic wave does not explain.
    const kinematic = velocityOf(first.stage.cells).mul(bounds.qx ? KINEMATIC : 0);
    const [hidden, restored] = [-1, 1].map(
      (sign) => (state: State) => profiles.withCarried(state, kinematic.mul(sign)),
    );
    const evaluate = (given: State, share: number): { state: State; rates: State } => {
      const { stage, state, rates } = share
        ? undamped(profiles.calmed(restored(given)), clock(share))
        : first;
      const all = sumOf(rates, profiles.stateOf(friction(stage, fastest)));
      return { state: hidden(state), rates: hidden(all) };
    };
    const end = restored(
      exponentialRungeKutta(stages, evaluate, hidden(start), dt, Object.fromEntries(damping)),
    );
    // A cell that is drained to the last drop may be left a rounding error short.
    return profiles.calmed({ ...end, depth: nonNegative(end.depth) });
  };

  return {
    cfl: COURANT[degree],
    gaugeWidth: degree + 1,
    start: (cells) => profiles.start(cells),
    rate: (cells) => crossingRate(problem, divisible(cells), constants),
    advance,
  };
}
