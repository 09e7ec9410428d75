/*
 * The level of an implicit stage: η - div(a grad η) = right. The flux at a face weighs a η' in its
 * four nearest cells, with η' from the cubic through them. That is of fourth order and as wide as
 * the stencil of Huang, Xing and Xiong (2022, section 3.2), but conservative. It is not symmetric.
 */
import { range, weighted } from '../../../../schemes/grid/polynomials.js';
import { IndexTable } from '../../../../tensor/index-table.js';
import { gridLevels } from '../../../../tensor/linear/grid-levels.js';
import { Pattern } from '../../../../tensor/linear/pattern.js';
import { addN } from '../../../../tensor/ops.js';
import { solve } from '../../../../tensor/solve.js';
import { type Tensor, broadcast, scalar, tensor } from '../../../../tensor/tensor.js';
import { compact } from '../../../../tensor/vector.js';
import type { OnSides, Sides } from './sides.js';

/** Row k times the four values of `a` around a face is the weight of the k-th level in its flux. */
const FOURTH_ORDER = [
  [11, -14, 7, 2],
  [-18, -21, -42, -9],
  [9, 42, 21, 18],
  [-2, -7, 14, -11],
].map((row) => row.map((weight) => weight / 72));
/** For the face next to an imposed discharge, where no level is known outside. */
const SECOND_ORDER = [0, -0.5, 0.5, 0].map((weight) => [0, weight, weight, 0]);

const OFFSETS = [-2, -1, 1, 2];

export class Helmholtz {
  private readonly pattern: Pattern;

  constructor(private readonly directions: readonly Sides[]) {
    const [x, y] = directions.map(({ axis }) => ({
      cells: axis.count,
      spacing: axis.spacing,
      cyclic: axis.isPeriodic,
    }));
    const size = x.cells * (y?.cells ?? 1);
    const cellOf = (cell: number): [number, number] => [cell % x.cells, Math.floor(cell / x.cells)];
    const neighbours = directions.flatMap(({ axis: { index, count, isPeriodic } }) =>
      OFFSETS.map((offset) =>
        range(0, size).map((cell) => {
          const from = cellOf(cell)[index];
          const to = from + offset;
          const mirrored = to < 0 ? -1 - to : Math.min(to, 2 * count - 1 - to);
          const place = isPeriodic ? (to + 2 * count) % count : mirrored;
          return cell + (place - from) * (index ? x.cells : 1);
        }),
      ),
    );
    this.pattern = new Pattern(
      [range(0, size), ...neighbours].map((indices) => new IndexTable(indices, size)),
      y ? gridLevels([x, y], cellOf) : [],
    );
  }

  /** `levels` holds, for each axis, those that its sides impose. */
  solve(a: Tensor, right: Tensor, levels: readonly OnSides[]): { level: Tensor; moved: Tensor[] } {
    const parts = this.directions.map((sides, i) => partAlong(sides, a, levels[i]));
    const diagonal = addN([1, ...parts.map(({ diagonal }) => diagonal)]);
    const level = solve(
      this.pattern,
      [diagonal, ...parts.flatMap(({ neighbours }) => neighbours)],
      addN([right, ...parts.map(({ imposed }) => imposed)]),
    );
    const moved = this.directions.map((sides, i) => {
      const around = sides.axis.windows(sides.extended(level, 2, 'even', levels[i]), 4);
      const terms = parts[i].weights.map((weight, k) => weight.mul(around[k].sub(around[1])));
      return addN(terms).mul(tensor(-sides.axis.spacing));
    });
    return { level, moved };
  }
}

/** A ghost is the mirror image of a cell, or beyond an imposed level twice that less the image. */
function partAlong(
  sides: Sides,
  a: Tensor,
  levels: OnSides,
): { weights: Tensor[]; diagonal: Tensor; neighbours: Tensor[]; imposed: Tensor } {
  const { axis, kinds } = sides;
  const byPlace = (places: number, value: (place: number) => number): Tensor =>
    compact(range(0, places * axis.lines).map((i) => value(Math.floor(i / axis.lines))));
  const facesFromInlet = (face: number): number =>
    Math.min(...[face, axis.count - face].filter((_, side) => kinds[side] === 'discharge'));
  const isInner = byPlace(axis.count + 1, (face) => +(facesFromInlet(face) > 1));
  const isNext = byPlace(axis.count + 1, (face) => +(facesFromInlet(face) === 1));
  const around = axis.windows(sides.mirrored(a.mul(tensor(axis.spacing ** -2)), 2), 4);
  const weights = FOURTH_ORDER.map((row, k) =>
    weighted(around, row).mul(isInner).add(weighted(around, SECOND_ORDER[k]).mul(isNext)),
  );

  const entries = OFFSETS.map((offset) => {
    const [behind, ahead] = [0, 1].map((face) => {
      const weight = weights[offset + 2 - face];
      return weight ? axis.part(weight, face, axis.count) : scalar(0);
    });
    return behind.sub(ahead);
  });
  const signOf = (place: number): number =>
    (place < 0 && levels[0]) || (place >= axis.count && levels[1]) ? -1 : 1;
  const neighbours = entries.map((entry, k) =>
    axis.toCells(entry.mul(byPlace(axis.count, (place) => signOf(place + OFFSETS[k])))),
  );
  const diagonal = axis.toCells(addN(entries).neg());
  if (!levels.some(Boolean)) return { weights, diagonal, neighbours, imposed: scalar(0) };

  const [before, after] = [0, 1].map((side) =>
    range(0, 2).map(() => levels[side]?.mul(2) ?? scalar(0)),
  );
  const ghosts = axis.windows(axis.joined(before, broadcast(0, axis.count * axis.lines), after), 5);
  const imposed = addN(entries.map((entry, k) => entry.mul(ghosts[OFFSETS[k] + 2]))).neg();
  return { weights, diagonal, neighbours, imposed: axis.toCells(imposed) };
}
