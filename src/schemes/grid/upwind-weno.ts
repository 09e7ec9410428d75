/*
 * Finite differences that reconstruct each component of the flux from both sides, and damp the jump
 * in the law's levels. The bed is differenced with the weights of the flux of momentum, so a state
 * of rest is kept (Wang, Shu, Yee and Sjögreen 2009, eqs. 18 and 20; Ghosh and Constantinescu 2016,
 * eqs. 47 to 55). At rest, that flux must be in proportion to the bed.
 */
import type { Axis } from '../../mesh/axis.js';
import { type State, mapValues } from '../../tensor/state.js';
import { type Tensor, tensor } from '../../tensor/tensor.js';
import type { Vector } from '../../tensor/vector.js';
import { type FaceRule, sidesFor } from './face-rules.js';
import { type Point, eachUnknown, raised, scaled } from './law.js';
import { localFit } from './local-fit.js';
import type { Balance, GridProblem } from './problem.js';

export interface UpwindWenoOptions {
  rule: FaceRule;
  /** The size of the flux's Jacobian, times the change from left to right. */
  damping(left: Point, right: Point, normal: Vector): State;
  /** Otherwise the unknowns themselves are damped, and the source is taken point by point. */
  isBalanced: boolean;
}

/** A slope from this many cells adds nothing to the error of the scheme. */
const SLOPE_WIDTH = 9;

function meanOf([left, right]: Tensor[]): Tensor {
  return left === right ? left : left.add(right).mul(0.5);
}

/** The unknowns on the two sides of every face. */
export function reconstructed({ law, setup }: GridProblem, rule: FaceRule, line: Point): State[] {
  const sides = mapValues(
    eachUnknown(law, (name) => line[name]),
    (values, name) => sidesFor(rule, values, setup.scales.values[name]).own,
  );
  return [0, 1].map((side) => mapValues(sides, (pair) => pair[side]));
}

/** The states on the two sides of every face, from the values on a line with its ghosts. */
function statesAtFaces(
  problem: GridProblem,
  axis: Axis,
  line: Point,
  { rule, isBalanced }: UpwindWenoOptions,
): Point[] {
  const { law } = problem;
  const between = mapValues(line, (values) =>
    meanOf(axis.windows(values, 2 * rule.halo).slice(rule.halo - 1)),
  );
  const damped = isBalanced ? raised(law, line) : line;
  return reconstructed(problem, rule, damped).map((side) => {
    const at = { ...between, ...side };
    return isBalanced ? raised(law, at, -1) : at;
  });
}

export function upwindWeno(
  problem: GridProblem,
  axis: Axis,
  options: UpwindWenoOptions,
): (cells: Point) => Balance {
  const { law, setup } = problem;
  const { rule, damping, isBalanced } = options;
  const { normal } = axis;
  const { bed } = setup.coefficients;
  const pointwiseRise = isBalanced
    ? undefined
    : axis.fromCells(localFit(axis, bed, SLOPE_WIDTH, 'points')(([, slope = 0]) => slope));
  return (cells) => {
    const line = problem.extended(cells, axis, rule.halo);
    const carried = mapValues(law.flux(line, normal), (flux, name) =>
      sidesFor(rule, flux, setup.scales.values[name] * setup.scales.speed),
    );
    const [left, right] = statesAtFaces(problem, axis, line, options);
    const damped = damping(left, right, normal);
    const rise =
      pointwiseRise ?? axis.differences(meanOf(carried[law.vector![axis.index]].of(line.bed)));
    return {
      fluxes: eachUnknown(law, (name) => meanOf(carried[name].own).sub(damped[name].mul(0.5))),
      sources: scaled(
        law.perSlope!(problem.extended(cells, axis, 0), normal),
        rise.mul(tensor(1 / axis.spacing)),
      ),
    };
  };
}
