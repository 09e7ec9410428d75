import { type StiffPart, ark3 } from '../../schemes/grid/additive-runge-kutta.js';
import type { Point } from '../../schemes/grid/law.js';
import { TABLEAUX } from '../../schemes/grid/runge-kutta.js';
import { type GridScheme, methodOfLines } from '../../schemes/grid/scheme.js';
import type { State } from '../../tensor/state.js';
import { type Tensor, scalar, tensor } from '../../tensor/tensor.js';
import { type GasProblem, finiteDifferences } from '../euler/gas-schemes.js';
import type { Reaction } from './reaction.js';
import type { Settings } from './settings.js';

function stiffPartOf(problem: GasProblem, reaction?: Reaction): StiffPart {
  if (!reaction) return { rates: () => ({}), solve: () => ({}) };
  const pointOf = (state: State): Point => problem.pointOf(state, scalar(0));
  return {
    rates: (state) => ({ atoms: reaction.production(pointOf(state)).mul(problem.freedom) }),
    solve: (known, step, nearby) => {
      const guess = nearby.atoms.div(nearby.oxygen).mul(known.oxygen);
      return { atoms: reaction.settled(pointOf(known), step.mul(problem.freedom), guess) };
    },
  };
}

export function reactingScheme(
  problem: GasProblem,
  options: Settings['scheme'],
  reaction?: Reaction,
): GridScheme {
  const space = finiteDifferences(problem, options);
  const tendency = (cells: Point, source?: State): State =>
    problem.tendency(cells, (axis) => space.balanceAlong(axis, cells), source);
  const [{ normal, spacing }] = problem.axes;
  const crossing = (cells: Point): Tensor =>
    problem.law.fastest(cells, normal).mul(tensor(1 / spacing));

  if (options.stepper !== 'ark3')
    return {
      ...space,
      rate: (cells) => crossing(cells).add(reaction?.stiffness(cells).abs().mul(0.5) ?? 0),
      advance: methodOfLines(problem, TABLEAUX[options.stepper], (cells) =>
        tendency(cells, reaction && { atoms: reaction.production(cells) }),
      ),
    };
  const stiff = stiffPartOf(problem, reaction);
  return {
    ...space,
    rate: (cells) => crossing(cells).maximum(reaction?.pace(cells).mul(problem.freedom) ?? 0),
    advance: (state, dt, clock) =>
      ark3((stage, share) => tendency(problem.pointOf(stage, clock(share))), stiff, state, dt),
  };
}
