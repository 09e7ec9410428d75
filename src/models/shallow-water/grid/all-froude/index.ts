/* Semi-implicit WENO (Huang, Xing and Xiong 2022): gravity waves do not limit its step. */
import type { Axis } from '../../../../mesh/axis.js';
import { type Point, eachUnknown } from '../../../../schemes/grid/law.js';
import type { Balance } from '../../../../schemes/grid/problem.js';
import { type Tableau, movedBy } from '../../../../schemes/grid/runge-kutta.js';
import { type GridScheme, type WenoChoice, wenoOf } from '../../../../schemes/grid/scheme.js';
import { addN } from '../../../../tensor/ops.js';
import { type State, zip } from '../../../../tensor/state.js';
import { type Tensor, tensor } from '../../../../tensor/tensor.js';
import type { Settings } from '../../settings.js';
import type { WaterLaw, WaterProblem } from '../law.js';
import { Helmholtz } from './helmholtz.js';
import { Sides, kindsOf } from './sides.js';
import { signalSpeed } from './signal-speed.js';
import { Terms } from './terms.js';

/** The third-order pair of eq. 4.1, below the diagonal. The implicit one has GAMMA on it. */
const GAMMA = 0.435866521508;
const EXPLICIT: Tableau = [
  [],
  [GAMMA],
  [1.243893189483, -0.525959928729],
  [0.630412558153, 0.786580740199, -0.416993298352],
];
const IMPLICIT: Tableau = [[], [0], [0, 0.282066739246], [0, 1.208496649176, -0.644363170684]];
const SHARES = [GAMMA, GAMMA, 0.717933260754, 1];

export function allFroude(
  problem: WaterProblem,
  options: WenoChoice & { froude: number },
  boundaries: Settings['boundaries'],
): GridScheme {
  const law: WaterLaw = problem.law;
  const { axes, typical, setup } = problem;
  const { gravity, vector } = law;
  const directions = axes.map(
    (axis) => new Sides(axis, kindsOf(axis, boundaries, problem), problem),
  );
  const helmholtz = new Helmholtz(directions);
  const wenos = {
    level: wenoOf(options, options.froude * typical.value),
    mass: wenoOf(options, options.froude * typical.flux),
    momentum: wenoOf(options, options.froude * typical.flux * setup.scales.speed),
  };
  const speedAlong = (sides: Sides, cells: Point): Tensor =>
    signalSpeed(sides, cells, gravity, tensor(options.froude));

  /** The rates of a stage that moves on from `known` over `tau`, with the rest from `explicit`. */
  function stage(explicit: Point, known: Point, tau: Tensor, datum: Tensor): State {
    const terms = directions.map(
      (sides) => new Terms(sides, explicit, speedAlong(sides, explicit), wenos),
    );
    const atEnd = { ...explicit, time: known.time };
    const levels = directions.map((sides) => sides.levels(atEnd, datum));
    const discharges = directions.map((sides) => sides.discharges(atEnd));
    const levelOf = ({ depth, bed }: Point): Tensor => depth.add(bed.sub(datum));
    const massRates = (fluxes: Tensor[]): State => {
      const balanceOf = ({ index }: Axis): Balance => ({
        fluxes: eachUnknown(law, (name) => (name === 'depth' ? fluxes[index] : 0)),
      });
      return problem.tendency(atEnd, balanceOf, {});
    };

    // Friction is implicit in the discharge, at the rate of the explicit state.
    const damping = law.damping(explicit);
    const kept = damping.mul(tau).add(1).reciprocal();
    const advection = terms.map((along) => along.advection(vector));
    const predicted = vector.map((name, i) =>
      addN(advection.map((parts) => parts[i]))
        .sub(known[name].mul(damping))
        .mul(kept),
    );
    const fluxes = terms.map((along, i) =>
      along.massFlux(known[vector[i]].add(predicted[i].mul(tau)), datum, discharges[i]),
    );
    const { level, moved } = helmholtz.solve(
      explicit.depth.mul(kept).mul(tau.square().mul(gravity)),
      levelOf(known).add(massRates(fluxes).depth.mul(tau)),
      levels,
    );
    const corrected = predicted.map((rate, i) =>
      rate.add(terms[i].pressure(level, datum, levels[i], gravity).mul(kept)),
    );
    return {
      ...massRates(fluxes.map((flux, i) => flux.add(moved[i].div(tau)))),
      ...zip(vector, corrected),
    };
  }

  return {
    cfl: 0.5,
    gaugeWidth: 6,
    rate: (cells) =>
      addN([
        ...directions.map((sides) => speedAlong(sides, cells).mul(tensor(1 / sides.axis.spacing))),
        law.damping(cells),
      ]),
    advance(state, steps, clock) {
      // The solve couples all cells, so they share one step also on the way to a steady state.
      const dt = steps.min();
      const datum = state.depth.add(setup.coefficients.bed).mean();
      const rates: State[] = [];
      SHARES.forEach((share, i) => {
        const [explicit, known] = [EXPLICIT, IMPLICIT].map((rows) =>
          movedBy(state, rates, rows[i], dt),
        );
        rates.push(
          stage(
            problem.pointOf(explicit, clock(i ? share : 0)),
            problem.pointOf(known, clock(share)),
            dt.mul(GAMMA),
            datum,
          ),
        );
      });
      return movedBy(state, rates, [...IMPLICIT[3], GAMMA], dt);
    },
  };
}
