/* The water within each cell: its modes at the start, and as each stage limits them. */
import { type Point, sumOf } from '../../../../schemes/grid/law.js';
import type { LegendreBasis, Modes } from '../../../../schemes/grid/legendre.js';
import {
  type Around,
  limitedModes,
  modesFromMeans,
  neighbours,
} from '../../../../schemes/grid/modal-limiter.js';
import { addN } from '../../../../tensor/ops.js';
import { type State, mapValues, zip } from '../../../../tensor/state.js';
import { type Tensor, broadcast, scalar, tensor } from '../../../../tensor/tensor.js';
import type { Vector } from '../../../../tensor/vector.js';
import { type Constants, celerity, nonNegative, ramp, safeDepth } from '../../water.js';
import { type WaterProblem, velocityOf } from '../law.js';

/** The modes of each unknown, and of `level`. At a shore the two imply a flatter bed. */
export type Profile = Record<string, Modes>;

/** Shares of the mean depth: a ripple that is not limited, and a low point that marks a shore. */
const RIPPLE = 1e-4;
const SHORE = 0.05;
/** Keeps ratios finite in dry cells. */
const NOTHING = 1e-12;
/** A slope that counts as none. */
const FLAT = 1e-5;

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

  /** `cells` holds the means of the state, with a depth that can be divided by. */
  limited(state: State, cells: Point): Profile {
    const { problem, basis, bed, limitsShocks } = this;
    const { axes, law } = problem;
    const modesOf = (unknown: string): Modes => this.namesOf(unknown).map((name) => state[name]);
    const given = modesOf('depth');
    const mean = nonNegative(state.depth);
    const wetness = this.wetness(mean);

    // The height is the level in a pool, and the depth in a sheet that runs down its bed.
    const pooling = this.pooling(cells);
    const height = plus(given, bed, pooling);
    const heights: Around = (_, axis) => {
      const [depths, beds] = [given, bed].map(([means]) =>
        this.around('depth', wetness)(means, axis),
      );
      return plus(depths, beds, axis.fromCells(pooling));
    };
    // At a shore plain minmod applies, which leaves still water level. A dry cell is flat.
    const leniency = ramp(mean.sub(basis.deepestDip(given)).div(mean.mul(SHORE).add(NOTHING)));
    const allowance = limitsShocks ? mean.mul(RIPPLE) : mean;
    const calmHeight = limitedModes(basis, axes, height, heights, { allowance, leniency });
    const level = plus(calmHeight, bed, pooling.neg().add(1)).map((mode, m) =>
      m ? mode.mul(wetness) : given[0].add(bed[0]),
    );

    // Yang, Yang and Xing (2021, eq. 3.11), with a bound that holds all over the cell.
    const wanted = level.map((mode, m) => mode.sub(bed[m]));
    const dip = basis.deepestDip(wanted);
    const kept = shareWithin(dip, mean);
    const depth = wanted.map((mode, m) => (m ? mode.mul(kept) : mean));

    // The discharge peaks where a fan turns critical, and to clip it there would leave a step. So
    // the limiter sees only what the height does not carry at the cell's velocity.
    const speed = celerity(mean, this.constants);
    const calm = (modes: Modes, name: string): Modes => {
      const velocity = cells[name].mul(cells.depth.reciprocal());
      const rest = plus(modes, height, velocity.neg());
      const around: Around = (_, axis) =>
        plus(
          this.around(name, wetness)(modes[0], axis),
          heights(mean, axis),
          axis.fromCells(velocity.neg()),
        );
      const calmRest = limitedModes(basis, axes, rest, around, { allowance: allowance.mul(speed) });
      return plus(calmRest, calmHeight, velocity).with(0, modes[0]);
    };
    const leeway = nonNegative(mean.sub(dip)).mul(speed);
    const discharges = mapValues(zip(law.vector, law.vector.map(modesOf)), (modes, name) =>
      this.withBoundedVelocity(limitsShocks ? calm(modes, name) : modes, depth, leeway),
    );
    return { level, depth, ...discharges };
  }

  /** Takes the momentum out of films, in proportion to their depth. */
  calmed(state: State): State {
    const { vector } = this.problem.law;
    const wetness = this.wetness(state.depth);
    return mapValues(state, (value, name) => (vector.includes(name) ? value.mul(wetness) : value));
  }

  /** Adds the depth times a velocity to the discharge, mode by mode. */
  withCarried(state: State, velocity: Vector): State {
    const depths = this.namesOf('depth').map((name) => state[name]);
    const carried = this.problem.law.vector.map((unknown, i) =>
      zip(
        this.namesOf(unknown),
        depths.map((depth) => depth.mul([velocity.x, velocity.y][i])),
      ),
    );
    return sumOf(state, ...carried);
  }

  /** The discharge differs from depth times mean velocity by no more than `leeway`. */
  private withBoundedVelocity([mean, ...others]: Modes, depth: Modes, leeway: Tensor): Modes {
    const velocity = mean.mul(safeDepth(depth[0], this.constants).reciprocal());
    const carried = depth.slice(1).map((mode) => mode.mul(velocity));
    const excess = others.map((mode, m) => mode.sub(carried[m]));
    const kept = shareWithin(addN(excess.map((mode) => mode.abs())), leeway);
    return [mean, ...excess.map((mode, m) => mode.mul(kept).add(carried[m]))];
  }

  /** 1 in still water, and 0 where friction balances at least half of the bed's slope. */
  private pooling(cells: Point): Tensor {
    const { law, axes } = this.problem;
    if (law.friction.law === 'none') return scalar(1);
    const slope = velocityOf(cells).norm().mul(law.damping(cells)).div(law.gravity);
    const rises = axes.map((axis) => {
      const [, before, own, after] = neighbours()(this.bed[0], axis);
      const steps = own.sub(before).abs().maximum(after.sub(own).abs());
      return axis.toCells(steps).mul(tensor(1 / axis.spacing));
    });
    return nonNegative(
      slope
        .mul(-2)
        .div(addN([...rises, FLAT]))
        .add(1),
    );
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

function plus(values: Tensor[], others: Tensor[], factor: Tensor): Tensor[] {
  return values.map((value, k) => value.add(others[k].mul(factor)));
}

/** The largest share of an amount, up to all of it, that stays within a limit. */
export function shareWithin(amount: Tensor, limit: Tensor): Tensor {
  return limit.div(amount.maximum(limit).maximum(NOTHING));
}
