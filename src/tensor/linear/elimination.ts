import { type Inverse, type Matrix, neighboursIn, products } from './matrix.js';
import type { Assignment, Recorder, Slot, Steps } from './tape.js';

/**
 * Gaussian elimination without pivoting. Each round takes unknowns that have few neighbours and
 * are not coupled, so a line needs only a logarithmic number of rounds, as in cyclic reduction.
 */
export function eliminate(tape: Recorder, matrix: Matrix, right: Slot, solution: Slot): Inverse {
  const neighbours = neighboursIn(matrix);
  const emptyRows = <Entry>(): Map<number, Map<number, Entry>> =>
    new Map([...matrix.keys()].map((row) => [row, new Map<number, Entry>()]));
  const [lower, upper, updates] = [emptyRows<Slot>(), emptyRows<Slot>(), emptyRows<Slot[]>()];
  const [prepare, forward, backward]: Steps[] = [[], [], []];

  while (neighbours.size) {
    const pivots = choosePivots(neighbours);
    const [ofUpper, ofLower]: Assignment[][] = [[], []];
    const settle = (row: number, column: number, over?: Slot): Slot => {
      const [from, minus] = [matrix.get(row)!.get(column), updates.get(row)!.get(column)];
      if (!minus && over === undefined) return from ?? tape.zero;
      const to = tape.scalar();
      (over === undefined ? ofUpper : ofLower).push({ to, from, minus, over });
      return to;
    };
    for (const pivot of pivots) {
      const others = neighbours.get(pivot)!;
      const row = upper.get(pivot)!;
      for (const column of [pivot, ...others]) row.set(column, settle(pivot, column));
      for (const other of others) {
        const multiplier = settle(other, pivot, row.get(pivot));
        lower.get(other)!.set(pivot, multiplier);
        const [pending, around] = [updates.get(other)!, neighbours.get(other)!];
        around.delete(pivot);
        for (const column of others) {
          if (column !== other) around.add(column);
          if (!pending.has(column)) pending.set(column, []);
          pending.get(column)!.push(multiplier, row.get(column)!);
        }
      }
      neighbours.delete(pivot);
      updates.delete(pivot);
    }
    prepare.push(...[ofUpper, ofLower].flatMap((list) => tape.each(list, (entry) => entry)));
    forward.push(
      ...tape.each(pivots, (i) => ({
        to: solution + i,
        from: right + i,
        minus: products(lower, i, solution),
      })),
    );
    backward.unshift(
      ...tape.each(pivots, (i) => ({
        to: solution + i,
        from: solution + i,
        minus: products(upper, i, solution, (column) => column !== i),
        over: upper.get(i)!.get(i),
      })),
    );
  }
  return { prepare, apply: [...forward, ...backward] };
}

function choosePivots(neighbours: Map<number, Set<number>>): number[] {
  let fewest = Infinity;
  for (const { size } of neighbours.values()) fewest = Math.min(fewest, size);
  const [pivots, blocked]: [number[], Set<number>] = [[], new Set()];
  for (const [unknown, others] of neighbours) {
    if (others.size > Math.min(2 * fewest, fewest + 4) || blocked.has(unknown)) continue;
    pivots.push(unknown);
    for (const other of others) blocked.add(other);
  }
  return pivots;
}
