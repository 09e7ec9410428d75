/* The ends of the lines. The ghosts of the explicit schemes are not linear, as a solve needs. */
import type { Axis } from '../../../../mesh/axis.js';
import type { Point } from '../../../../schemes/grid/law.js';
import type { GridProblem } from '../../../../schemes/grid/problem.js';
import { mapValues } from '../../../../tensor/state.js';
import { type Tensor, broadcast, scalar } from '../../../../tensor/tensor.js';
import type { Settings } from '../../settings.js';

export type SideKind = 'wall' | 'level' | 'discharge';

/** For the start and the end of the lines, a value on the side itself, if one is known. */
export type OnSides = readonly (Tensor | undefined)[];

/** None if the axis is periodic. */
export function kindsOf(
  axis: Axis,
  given: Settings['boundaries'],
  problem: GridProblem,
): SideKind[] {
  return (axis.isPeriodic ? [] : axis.sides).map((name) => {
    const condition = given[name] ?? 'wall';
    if (condition === 'wall') return 'wall';
    if (typeof condition === 'object' && !condition.nonReflecting) {
      const hasLevel = Boolean(condition.level ?? condition.depth);
      if (hasLevel !== Boolean(condition.discharge)) return hasLevel ? 'level' : 'discharge';
    }
    throw problem.setup.refuse(
      `all-froude needs a wall, a level, a depth or a discharge alone on the ${name} side; weno5 and muscl take every kind of boundary`,
    );
  });
}

export class Sides {
  constructor(
    readonly axis: Axis,
    readonly kinds: readonly SideKind[],
    private readonly problem: GridProblem,
  ) {}

  /** A field along the lines, with ghosts: even or odd at a wall, and in a straight line elsewhere. */
  extended(field: Tensor, halo: number, atWall: 'even' | 'odd', known: OnSides = []): Tensor {
    const { axis } = this;
    const line = this.lineOf(field);
    if (axis.isPeriodic) return axis.wrapped(line, halo);
    const [before, after] = this.kinds.map((kind, side) => {
      const inward = axis.inward(line, side, halo);
      if (kind === 'wall') return atWall === 'even' ? inward : inward.map((value) => value.neg());
      const centre = known[side] ?? this.reaching(line, side);
      return inward.map((value) => centre.mul(2).sub(value));
    });
    return axis.joined(before, line, after);
  }

  /** The same with even ghosts on every side, which keeps a field positive. */
  mirrored(field: Tensor, halo: number): Tensor {
    const walls = this.kinds.map((): SideKind => 'wall');
    return new Sides(this.axis, walls, this.problem).extended(field, halo, 'even');
  }

  /** Values at every face, with those on the sides replaced. */
  closed(faces: Tensor, known: OnSides): Tensor {
    const { axis } = this;
    if (!known.some(Boolean)) return faces;
    const [first, last] = [0, 1].map((side) => known[side] ?? axis.inward(faces, side, 1)[0]);
    return axis.joined([first], axis.part(faces, 1, axis.count - 1), [last]);
  }

  /** The discharge along the axis, on the sides that fix it. */
  discharges(cells: Point): OnSides {
    const across = this.problem.law.vector![this.axis.index];
    return this.kinds.map((kind, side) => {
      if (kind === 'wall') return scalar(0);
      return kind === 'discharge' ? this.outside(cells, side)[across] : undefined;
    });
  }

  /** The level above `datum`, on the sides that fix it. */
  levels(cells: Point, datum: Tensor): OnSides {
    return this.kinds.map((kind, side) => {
      if (kind !== 'level') return undefined;
      const { depth, bed } = this.outside(cells, side);
      return depth.add(bed).sub(datum);
    });
  }

  lineOf(field: Tensor): Tensor {
    const { axis } = this;
    return axis.fromCells(broadcast(field, axis.count * axis.lines));
  }

  private reaching(line: Tensor, side: number): Tensor {
    const [last, before] = this.axis.inward(line, side, 2);
    return last.add(last.sub(before).mul(0.5));
  }

  private outside(cells: Point, side: number): Point {
    const border = this.problem.bordersOf(this.axis)[side];
    const last = border.cell(mapValues(cells, (field) => this.axis.fromCells(field)));
    const inside = { ...last, bed: this.reaching(this.lineOf(cells.bed), side) };
    return border.end.kind === 'imposed' ? { ...inside, ...border.end.outside(inside) } : inside;
  }
}
