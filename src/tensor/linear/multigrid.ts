import type { Stencil } from '../ops.js';
import { eliminate } from './elimination.js';
import { Assembly, type Inverse, type Matrix, neighboursIn, products } from './matrix.js';
import type { Recorder, Slot, Steps } from './tape.js';

/** The way from one level of multigrid to the next. */
export interface Coarsening {
  /** The number of coarse unknowns. */
  size: number;
  /** The coarse unknown to whose equation that of a fine one is added. */
  parent(fine: number): number;
  /** A fine unknown, interpolated from coarse ones. */
  interpolation(fine: number): Stencil;
}

/**
 * One V-cycle, with a sweep of Gauss-Seidel on the way down and one on the way up. Each coarse
 * matrix is the product of restriction, fine matrix and interpolation; the last is eliminated.
 */
export function cycle(
  tape: Recorder,
  matrix: Matrix,
  [level, ...coarser]: readonly Coarsening[],
  right: Slot,
  solution: Slot,
): Inverse {
  if (!level) return eliminate(tape, matrix, right, solution);
  const assembly = new Assembly(tape);
  const children = new Map<number, number[]>();
  const stencils = new Map([...matrix.keys()].map((row) => [row, level.interpolation(row)]));
  for (const [row, entries] of matrix) {
    const parent = level.parent(row);
    children.set(parent, [...(children.get(parent) ?? []), row]);
    for (const [column, slot] of entries)
      for (const [index, weight] of stencils.get(column)!)
        assembly.add(parent, index, slot, weight);
  }
  const coarse = assembly.finish();
  const [coarseRight, correction] = [tape.vector(level.size), tape.vector(level.size)];
  const inner = cycle(tape, coarse.matrix, coarser, coarseRight, correction);

  const { colourOf, groups } = colour(matrix);
  const sweep = (reads: (row: number, column: number) => boolean): Steps =>
    groups.flatMap((rows) =>
      tape.each(rows, (row) => ({
        to: solution + row,
        from: right + row,
        minus: products(matrix, row, solution, (column) => reads(row, column)),
        over: matrix.get(row)!.get(row),
      })),
    );
  const comesAfter = (a: number, b: number): boolean => colourOf.get(a)! > colourOf.get(b)!;
  // The first sweep starts from zero, so a row's residual is what the later colours then add.
  const restrict = tape.each(children, ([parent, rows]) => ({
    to: coarseRight + parent,
    minus: rows.flatMap((row) =>
      products(matrix, row, solution, (column) => comesAfter(column, row)),
    ),
  }));
  const correct = tape.each(stencils, ([row, stencil]) => ({
    to: solution + row,
    from: solution + row,
    minus: stencil.flatMap(([index, weight]) => [correction + index, tape.constant(-weight)]),
  }));
  return {
    prepare: [...coarse.steps, ...inner.prepare],
    apply: [
      ...sweep(comesAfter),
      ...restrict,
      ...inner.apply,
      ...correct,
      ...sweep((row, column) => row !== column),
    ],
  };
}

/** Groups of unknowns that are not coupled, and so can be relaxed at once. */
function colour(matrix: Matrix): { colourOf: Map<number, number>; groups: number[][] } {
  const colourOf = new Map<number, number>();
  const groups: number[][] = [];
  for (const [row, others] of neighboursIn(matrix)) {
    const taken = [...others].map((other) => colourOf.get(other));
    let free = 0;
    while (taken.includes(free)) free++;
    colourOf.set(row, free);
    (groups[free] ??= []).push(row);
  }
  return { colourOf, groups };
}
