/*
 * Finite volumes with the augmented HLL solver (Navas-Montilla and Echeverribar 2023, eqs. 46 to
 * 57). The source at a face is the jump in the background's flux, and the standing wave is the jump
 * in its state, both reconstructed as the flow is. With the background's flux taken off each side,
 * the two fluxes of a face are one, and only the excess of density has weight in a cell.
 */
import type { Axis } from '../../mesh/axis.js';
import { wenoRule } from '../../schemes/grid/face-rules.js';
import type { End } from '../../schemes/grid/ghosts.js';
import { type Point, differenceOf, eachUnknown } from '../../schemes/grid/law.js';
import { localFit } from '../../schemes/grid/local-fit.js';
import { cellBasis, derivativeOf, integralOf, productOf } from '../../schemes/grid/polynomials.js';
import { type Balance, GridProblem } from '../../schemes/grid/problem.js';
import { type WenoChoice, wenoOf } from '../../schemes/grid/scheme.js';
import { reconstructed } from '../../schemes/grid/upwind-weno.js';
import { addN } from '../../tensor/ops.js';
import { type State, mapValues } from '../../tensor/state.js';
import { type Tensor, scalar, tensor } from '../../tensor/tensor.js';
import type { Vector } from '../../tensor/vector.js';
import type { GasLaw } from './gas-law.js';
import { type GasProblem, type InSpace, discontinuityOf } from './gas-schemes.js';

export interface Gravity {
  acceleration: Tensor;
  /** The axes along which it acts. */
  axes: readonly Axis[];
  /** The potential over the acceleration, if that is not the coordinate. */
  height?: Tensor;
  /** The unknowns of the background. */
  atRest: State;
}

/** The speeds are Roe's, widened as by Einfeldt so that a sonic fan opens. */
function hllsFlux(law: GasLaw, sides: State[], atRest: State[] | undefined, normal: Vector): State {
  const [left, right] = sides;
  const media = [law.mediumOf(left), law.mediumBetween(left, right), law.mediumOf(right)];
  const speedOf = (medium: number, sign: number): Tensor =>
    media[medium].velocity.dot(normal).add(media[medium].sound.mul(sign));
  const slowest = speedOf(0, -1).minimum(speedOf(1, -1)).minimum(0);
  const fastest = speedOf(2, 1).maximum(speedOf(1, 1)).maximum(0);
  const share = slowest.div(fastest.sub(slowest));

  const excessOf = (of: (at: State) => State): State[] =>
    sides.map((at, side) => differenceOf(of(at), atRest ? of(atRest[side]) : {}));
  const [states, fluxes] = [excessOf((at) => at), excessOf((at) => law.flux(at, normal))];
  return eachUnknown(law, (name) => {
    const [jump, fluxJump] = [states, fluxes].map(([a, b]) => b[name].sub(a[name]));
    return fluxes[0][name].add(jump.mul(fastest).sub(fluxJump).mul(share));
  });
}

/** What gives the mean over each cell of gravity along an axis times a line with its ghosts. */
function weigher(
  axis: Axis,
  { acceleration, height }: Gravity,
  halo: number,
): (line: Tensor) => Tensor {
  const around = (line: Tensor): Tensor[] => axis.windows(line, 2 * halo + 1).slice(1, -1);
  if (!height) return (line) => around(line)[halo - 1].mul(acceleration.neg());
  const fitted = localFit(axis, height, 2 * halo + 1, 'averages');
  const pulls = cellBasis(1 - halo, 2 * halo - 1, 'averages').map((basis) =>
    axis
      .fromCells(fitted((each) => integralOf(productOf(basis, derivativeOf(each)), -0.5, 0.5)))
      .mul(acceleration.mul(tensor(-1 / axis.spacing))),
  );
  return (line) => addN(around(line).map((values, k) => values.mul(pulls[k])));
}

export function hlls(
  problem: GasProblem,
  options: WenoChoice & { order: number },
  gravity: Gravity,
): InSpace {
  const { law } = problem;
  const weno = wenoOf(options, 1);
  // The background owes nothing to what the sides impose.
  const ends = mapValues(problem.setup.ends, (end): End =>
    end.kind === 'imposed' ? { kind: 'imposed', outside: () => ({}) } : end,
  );
  const unforced = new GridProblem({ ...problem.setup, ends });
  const balances = problem.axes.map((axis) => {
    const rule = wenoRule(axis, options.order, weno);
    const momentum = law.vector[axis.index];
    const weigh = weigher(axis, gravity, rule.halo);
    const resting = gravity.axes.includes(axis)
      ? unforced.extended(problem.pointOf(gravity.atRest, scalar(0)), axis, rule.halo)
      : undefined;
    const restingSides = resting && reconstructed(problem, rule, resting);
    return (cells: Point): Balance => {
      const line = problem.extended(cells, axis, rule.halo);
      return {
        fluxes: hllsFlux(law, reconstructed(problem, rule, line), restingSides, axis.normal),
        sources: resting && {
          [momentum]: weigh(line.density.sub(resting.density)),
          energy: weigh(line[momentum]),
        },
      };
    };
  });
  return {
    cfl: 0.6,
    gaugeWidth: options.order + 1,
    discontinuity: options.order > 1 ? discontinuityOf(options) : undefined,
    balanceAlong: (axis, cells) => balances[axis.index](cells),
  };
}
