/* The water within each cell: its modes at the start, and as each stage limits them. */
import type { LegendreBasis, Modes } from '../../../../schemes/grid/legendre.js';
import {
  type Around,
  limitedModes,
  modesFromMeans,
  neighbours,
} from '../../../../schemes/grid/modal-limiter.js';
import { addN } from '../../../../tensor/ops.js';
import { type State, mapValues, zip } from '../../../../tensor/state.js';
import { type Tensor, broadcast, tensor } from '../../../../tensor/tensor.js';
import { type Constants, celerity, nonNegative, ramp, safeDepth } from '../../water.js';
import type { WaterProblem } from '../law.js';

/** The modes of each unknown, and of `level`. At a shore the two imply a flatter bed. */
export type Profile = Record<string, Modes>;

/** Shares of the mean depth: a ripple that is not limited, and a low point that marks a shore. */
const RIPPLE = 1e-4;
const SHORE = 0.05;
/** Keeps ratios finite in dry cells. */
const NOTHING = 1e-12;

export class Profiles {
  private readonly bed: Modes;

  constructor(
    private readonly problem: WaterProblem,
    private readonly basis: LegendreBasis,
    private readonly constants: Constants,
    private readonly limitsShocks: boolean,
  ) {
    const [{ count, lines }] = problem.axes;
    const means = broadcast(problem.setup.coefficients.bed, count * lines);
    const modes = modesFromMeans(basis, problem.axes, means, neighbours());
    const allowance = tensor(RIPPLE * problem.typical.value);
    this.bed = limitedModes(basis, problem.axes, modes, neighbours(), { allowance });
  }

  /** The fields of the state that hold an unknown's modes. The mean has the unknown's own name. */
  namesOf(unknown: string): string[] {
    return this.basis.powers.map(([a, b]) => (a + b ? `${unknown} mode ${a} ${b}` : unknown));
  }

  stateOf(profile: Profile): State {
    const { unknowns } = this.problem.law;
    return zip(
      unknowns.flatMap((name) => this.namesOf(name)),
      unknowns.flatMap((name) => profile[name]),
    );
  }

  /** From the means alone. Dry ground near a cell must not tilt its surface. */
  start(cells: State): State {
    const { problem, basis } = this;
    const { axes, law } = problem;
    const wetness = this.wetness(cells.depth);
    const around = neighbours(undefined, wetness);
    const leniency = axes.reduce(
      (least, axis) =>
        axis.toCells(neighbours(() => 1)(least, axis).reduce((a, b) => a.minimum(b))),
      wetness,
    );
    const guess = (means: Tensor): Modes => modesFromMeans(basis, axes, means, around);
    const level = limitedModes(basis, axes, guess(cells.depth.add(this.bed[0])), around, {
      allowance: cells.depth,
      leniency,
    });
    return this.stateOf({
      ...zip(
        law.vector,
        law.vector.map((name) => guess(cells[name])),
      ),
      depth: level.map((mode, m) => (m ? mode.sub(this.bed[m]) : cells.depth)),
    });
  }

  limited(state: State): Profile {
    const { problem, basis, bed, limitsShocks } = this;
    const { axes, law } = problem;
    const modesOf = (unknown: string): Modes => this.namesOf(unknown).map((name) => state[name]);
    const given = modesOf('depth');
    const mean = nonNegative(state.depth);
    const wetness = this.wetness(mean);

    // At a shore plain minmod applies, which leaves still water level. A dry cell is flat.
    const leniency = ramp(mean.sub(basis.deepestDip(given)).div(mean.mul(SHORE).add(NOTHING)));
    const level = limitedModes(
      basis,
      axes,
      given.map((mode, m) => mode.add(bed[m])),
      this.around('depth', wetness),
      { allowance: limitsShocks ? mean.mul(RIPPLE) : mean, leniency },
    ).map((mode, m) => (m ? mode.mul(wetness) : mode));

    // Yang, Yang and Xing (2021, eq. 3.11), with a bound that holds all over the cell.
    const wanted = level.map((mode, m) => mode.sub(bed[m]));
    const dip = basis.deepestDip(wanted);
    const kept = shareWithin(dip, mean);
    const depth = wanted.map((mode, m) => (m ? mode.mul(kept) : mean));

    const speed = celerity(mean, this.constants);
    const leeway = nonNegative(mean.sub(dip)).mul(speed);
    const discharges = mapValues(zip(law.vector, law.vector.map(modesOf)), (modes, name) => {
      const allowance = mean.mul(speed).mul(RIPPLE);
      const calmed = limitsShocks
        ? limitedModes(basis, axes, modes, this.around(name, wetness), { allowance })
        : modes;
      return this.withBoundedVelocity(calmed, depth, leeway);
    });
    return { level, depth, ...discharges };
  }

  /** Takes the momentum out of films, in proportion to their depth. */
  calmed(state: State): State {
    const { vector } = this.problem.law;
    const wetness = this.wetness(state.depth);
    return mapValues(state, (value, name) => (vector.includes(name) ? value.mul(wetness) : value));
  }

  /** The discharge differs from depth times mean velocity by no more than `leeway`. */
  private withBoundedVelocity([mean, ...others]: Modes, depth: Modes, leeway: Tensor): Modes {
    const velocity = mean.mul(safeDepth(depth[0], this.constants).reciprocal());
    const carried = depth.slice(1).map((mode) => mode.mul(velocity));
    const excess = others.map((mode, m) => mode.sub(carried[m]));
    const kept = shareWithin(addN(excess.map((mode) => mode.abs())), leeway);
    return [mean, ...excess.map((mode, m) => mode.mul(kept).add(carried[m]))];
  }

  private wetness(depth: Tensor): Tensor {
    return ramp(depth.mul(this.constants.thinDepth.reciprocal()));
  }

  private around(unknown: string, wetness: Tensor): Around {
    const { problem } = this;
    return neighbours((axis, side) => {
      if (problem.bordersOf(axis)[side].end.kind !== 'wall') return undefined;
      return unknown === problem.law.vector[axis.index] ? -1 : 1;
    }, wetness);
  }
}

/** The largest share of an amount, up to all of it, that stays within a limit. */
export function shareWithin(amount: Tensor, limit: Tensor): Tensor {
  return limit.div(amount.maximum(limit).maximum(NOTHING));
}
