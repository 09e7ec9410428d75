/* The cells beyond one end of an axis. Points here are in the order of the lines. */
import type { Axis } from '../../mesh/axis.js';
import { addN, where } from '../../tensor/ops.js';
import { type State, mapValues } from '../../tensor/state.js';
import { type Tensor, tensor } from '../../tensor/tensor.js';
import { EXTRAPOLATION_REACH, extrapolation, trustIn } from './extrapolation.js';
import {
  type Law,
  type Point,
  eachUnknown,
  raised,
  scaled,
  strengthOf,
  sumOf,
  superposed,
} from './law.js';
import { type Holding, range } from './polynomials.js';

/** What lies beyond one end of an axis that is not periodic. */
export type End =
  | { kind: 'wall' }
  | {
      kind: 'open';
      /** How the unknowns go on, per metre along the axis, with the bed added; level by default. */
      trend?(last: Point): State;
    }
  | {
      kind: 'imposed';
      /** The unknowns outside, given the state that reaches the end. Only waves that enter count. */
      outside(inside: Point): State;
      /** The flux along the axis, if the side has a way of its own to find it. */
      flux?(inside: Point): State;
    }
  /** So many cells keep their initial values, and serve as ghosts that are known exactly. */
  | { kind: 'held'; cells: number };

/** Typical sizes at the start: of each unknown, and of the fastest wave's speed. */
export interface Scales {
  values: Record<string, number>;
  speed: number;
}

/** Shares of a typical size: a wiggle that is smooth, a mismatch that is large, a wave that is slow. */
const WIGGLE = 5e-3;
const LARGE_MISMATCH = 0.05;
const SLOW_WAVE = 0.02;
/** A ghost keeps at least this share of the last cell's depth. */
const SHALLOWEST = 0.3;

/** One side of a grid. `side` is 0 where the lines start, and 1 where they end. */
export class Border {
  /** 1 if the axis points out through it, and otherwise -1. */
  readonly outward: number;

  constructor(
    readonly end: End,
    readonly axis: Axis,
    readonly side: number,
    private readonly setup: { law: Law; scales: Scales; holding: Holding },
  ) {
    this.outward = side ? 1 : -1;
  }

  /** The cell that lies `depth` cells in from the last one. */
  cell(line: Point, depth = 0): Point {
    return mapValues(line, (values) => this.axis.inward(values, this.side, depth + 1)[depth]);
  }

  /** The state that reaches the side from within. */
  reaching(line: Point): Point {
    return this.keptWet(this.continued(line, this.setup.holding)(0.5), line);
  }

  /**
   * Near 1 if the flow beside the side is smooth, and 0 if not. It serves all that is extrapolated
   * from the flow, since a closure that extrapolates only some of it is unstable.
   */
  trust(line: Point): Tensor {
    const { law, scales } = this.setup;
    const levels = raised(law, line);
    const trusts = law.unknowns.map((name) =>
      trustIn(
        this.axis.inward(levels[name], this.side, EXTRAPOLATION_REACH),
        tensor(WIGGLE * scales.values[name]),
      ),
    );
    return trusts.reduce((a, b) => a.mul(b));
  }

  /** The state that a wall shows to this one. */
  mirrored(at: Point): Point {
    const across = this.setup.law.vector![this.axis.index];
    return { ...at, [across]: at[across].neg() };
  }

  /** The part of the change to an imposed state that waves carry in. */
  mismatch(inside: Point): State {
    if (this.end.kind !== 'imposed') return {};
    const { law } = this.setup;
    const outside = { ...inside, ...this.end.outside(inside) };
    const change = eachUnknown(law, (name) => outside[name].sub(inside[name]));
    const waves = law.waves?.(inside, outside, this.axis.normal);
    if (!waves) return change;
    const entering = waves.map((wave) => strengthOf(wave, change).mul(this.share(wave.speed, -1)));
    return superposed(law, waves, entering);
  }

  /**
   * What to add to extrapolated ghosts. Twice the mismatch puts the imposed state on the face,
   * which damps ripples there on a coarse grid; a bore gets the imposed state itself.
   */
  ghostShift(inside: Point): State {
    const mismatch = this.mismatch(inside);
    const sizes = Object.entries(mismatch).map(([name, change]) =>
      change.mul(tensor(1 / (LARGE_MISMATCH * this.setup.scales.values[name]))).square(),
    );
    return scaled(mismatch, addN(sizes).add(1).reciprocal().add(1));
  }

  /** 1 where every wave leaves, and 0 where one enters. */
  leaving(last: Point): Tensor | number {
    const waves = this.setup.law.waves?.(last, last, this.axis.normal);
    return waves?.map(({ speed }) => this.share(speed, 1)).reduce((a, b) => a.minimum(b)) ?? 0;
  }

  /** Listed outward. */
  ghosts(line: Point, halo: number): Point[] {
    const { end, axis } = this;
    const { law } = this.setup;
    if (end.kind === 'wall') return range(0, halo).map((k) => this.mirrored(this.cell(line, k)));
    const smooth = range(1, halo).map(this.continued(line, 'points'));
    if (end.kind !== 'open') {
      const shift = this.ghostShift(this.reaching(line));
      return smooth.map((ghost) => this.keptWet(sumOf(ghost, shift), line));
    }

    // Extrapolating a wave that enters would let it drift, so that is done only if none does.
    const last = this.cell(line);
    const [level, trend] = [raised(law, last), end.trend?.(last)];
    return smooth.map((ghost, k) => {
      const distance = tensor(this.outward * (k + 1) * axis.spacing);
      const unknowns = eachUnknown(law, (name) => {
        const plain = level[name].add(distance.mul(trend?.[name] ?? 0));
        return plain.add(raised(law, ghost)[name].sub(plain).mul(this.leaving(last)));
      });
      return this.keptWet(raised(law, { ...ghost, ...unknowns }, -1), line);
    });
  }

  /** A bed that goes on rising could leave a ghost dry. It gives way, and the level stays. */
  private keptWet(ghost: Point, line: Point): Point {
    const { onBed } = this.setup.law;
    if (!onBed) return ghost;
    const last = this.cell(line)[onBed];
    const lack = where(last.greater(0), last.mul(SHALLOWEST).sub(ghost[onBed]).maximum(0), 0);
    return { ...ghost, [onBed]: ghost[onBed].add(lack), bed: ghost.bed.sub(lack) };
  }

  /** How much of a wave goes out (1) or in (-1). */
  private share(speed: Tensor, way: number): Tensor {
    const slow = (this.setup.law.slowWave ?? SLOW_WAVE) * this.setup.scales.speed;
    return speed.mul(tensor((way * this.outward) / slow)).clipByValue(0, 1);
  }

  private continued(line: Point, holding: Holding): (distance: number) => Point {
    const { law, scales } = this.setup;
    const curves = mapValues(raised(law, line), (values, name) => {
      if (values.size === 1) return (): Tensor => values;
      const inward = this.axis.inward(values, this.side, EXTRAPOLATION_REACH);
      if (law.unknowns.includes(name)) return extrapolation(inward, this.trust(line), holding);
      const typical = scales.values[name === 'bed' && !law.levels ? law.unknowns[0] : name];
      const wiggle = typical ? tensor(WIGGLE * typical) : inward[0].mul(WIGGLE);
      return extrapolation(inward, trustIn(inward, wiggle), holding);
    });
    return (distance) =>
      raised(
        law,
        mapValues(curves, (curve) => curve(distance)),
        -1,
      );
  }
}
