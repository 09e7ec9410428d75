import type { Axis } from '../../mesh/axis.js';
import { concat } from '../../tensor/ops.js';
import { type State, mapValues } from '../../tensor/state.js';
import { type Operand, type Tensor, broadcast, scalar, tensor } from '../../tensor/tensor.js';
import { Border, type End, type Scales } from './ghosts.js';
import { type Law, type Point, differenceOf, eachUnknown, sumOf } from './law.js';
import { type Holding, range } from './polynomials.js';

export interface GridSetup {
  law: Law;
  axes: Axis[];
  /** By the name of the side. */
  ends: Record<string, End>;
  /** The law's fields on the cells that do not change. */
  coefficients: State;
  holding: Holding;
  scales: Scales;
  /**
   * The name of the scalar of the state that adds up what enters through a side, if one does. The
   * sources of a `Balance` count as the side `sources`, and the cells that are held as `held cells`.
   */
  gainName(unknown: string, side: string): string;
  /** Rates that owe nothing to the law, such as rain. */
  forcing?(time: Tensor): State;
  /** An error that points at the case's scheme, or at one of its options. */
  refuse(reason: string, option?: string): Error;
}

/** The usual `gainName`. */
export const gainName = (unknown: string, side: string): string => `${unknown} through ${side}`;

/** What a scheme makes of one axis, in the order of its lines. */
export interface Balance {
  /** At every face, the two ends included. */
  fluxes: State;
  /** In the cells: all that is not the difference of those fluxes, but for the law's `source`. */
  sources?: State;
}

/** A law on a full grid with its boundaries: all that a scheme of high order works from. */
export class GridProblem {
  readonly law: Law;
  readonly axes: Axis[];
  /** 0 in the cells that are held, and 1 in the others. */
  readonly freedom: Operand;

  constructor(readonly setup: GridSetup) {
    this.law = setup.law;
    this.axes = setup.axes;
    this.freedom = this.axes.reduce<Operand>((free, axis) => {
      const [first = 0, last = 0] = this.bordersOf(axis).map(({ end }) =>
        end.kind === 'held' ? end.cells : 0,
      );
      if (first + last === 0) return free;
      const places = range(0, axis.count * axis.lines).map((i) => Math.floor(i / axis.lines));
      const flags = places.map((place) => +(place >= first && place < axis.count - last));
      return axis.toCells(tensor(flags)).mul(free);
    }, 1);
  }

  /** Typical sizes of the first unknown, and of its flux. */
  get typical(): { value: number; flux: number } {
    const { values, speed } = this.setup.scales;
    const value = values[this.law.unknowns[0]];
    return { value, flux: value * speed };
  }

  /** In the order of the cells. Of the state, only the law's unknowns are taken. */
  pointOf(state: State, time: Tensor): Point {
    return { ...this.setup.coefficients, ...eachUnknown(this.law, (name) => state[name]), time };
  }

  /** Where its lines start and end; none if it is periodic. */
  bordersOf(axis: Axis): Border[] {
    if (axis.isPeriodic) return [];
    return axis.sides.map(
      (name, side) => new Border(this.setup.ends[name], axis, side, this.setup),
    );
  }

  /** A point on the cells, along the lines of an axis, with `halo` ghosts at each end. */
  extended(
    cells: Point,
    axis: Axis,
    halo: number,
    ghostsAt = (border: Border, line: Point): Point[] => border.ghosts(line, halo),
  ): Point {
    const line = mapValues(cells, (field) => axis.fromCells(field));
    if (axis.isPeriodic || halo === 0)
      return mapValues(line, (values) => axis.wrapped(values, halo));
    const [before, after] = this.bordersOf(axis).map((border) => ghostsAt(border, line));
    return mapValues(line, (values, name) =>
      axis.joined(
        before.map((ghost) => ghost[name]),
        values,
        after.map((ghost) => ghost[name]),
      ),
    );
  }

  /**
   * On the faces: up to 1 on the `halo` nearest to a side whose ghosts are extrapolated from a smooth
   * flow, and 0 elsewhere. There WENO must keep its ideal weights. Ghosts magnify any ripple, so it
   * would shun them, lean downwind, and feed the ripple.
   */
  smoothEnds(cells: Point, axis: Axis, halo: number): Tensor {
    const borders = this.bordersOf(axis);
    if (borders.every(({ end }) => end.kind === 'wall')) return scalar(0);
    const line = mapValues(cells, (field) => axis.fromCells(field));
    const [first, last] = borders.map((border) =>
      range(0, border.end.kind === 'wall' ? 0 : Math.min(halo, Math.floor(axis.count / 2))).map(
        () => broadcast(border.trust(line).square(), axis.lines),
      ),
    );
    const between = (axis.count + 1 - first.length - last.length) * axis.lines;
    return concat([...first, broadcast(0, between), ...last]);
  }

  /**
   * The rates of change that a scheme's balances give, and those of the gains through each side.
   * `source` takes the place of the law's, for a scheme that has dealt with it.
   */
  tendency(
    cells: Point,
    balanceOf: (axis: Axis) => Balance,
    source = this.law.source?.(cells),
  ): State {
    const parts = this.axes.map((axis) => this.ratesAlong(axis, balanceOf(axis)));
    const rates = sumOf(...parts, source, this.setup.forcing?.(cells.time));
    const free = eachUnknown(this.law, (name) => rates[name].mul(this.freedom));
    return { ...rates, ...free, ...this.totals(differenceOf(free, rates), 'held cells') };
  }

  /** The integral of a field over the grid. */
  integral(field: Operand): Tensor {
    const [{ count, lines, spacing, faceLength }] = this.axes;
    return broadcast(field, count * lines)
      .sum()
      .mul(tensor(spacing * faceLength));
  }

  /** The gains, under the name of a side, that these rates in the cells add up to. */
  private totals(rates: State, side: string): State {
    return Object.fromEntries(
      this.law.unknowns.map((name) => [
        this.setup.gainName(name, side),
        this.integral(rates[name] ?? 0),
      ]),
    );
  }

  private ratesAlong(axis: Axis, { fluxes, sources }: Balance): State {
    const gains: Record<string, Tensor> = {};
    const rates = eachUnknown(this.law, (name) => {
      const flux = broadcast(fluxes[name], (axis.count + 1) * axis.lines);
      for (const { side, outward } of this.bordersOf(axis)) {
        const [through] = axis.inward(flux, side, 1);
        gains[this.setup.gainName(name, axis.sides[side])] = through
          .sum()
          .mul(tensor(-outward * axis.faceLength));
      }
      const net = axis.differences(flux).mul(tensor(-1 / axis.spacing));
      return axis.toCells(net.add(sources?.[name] ?? 0));
    });
    return { ...rates, ...gains, ...this.totals(sources ?? {}, 'sources') };
  }
}
