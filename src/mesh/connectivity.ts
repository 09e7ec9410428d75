import { InputError } from '../errors.js';
import type { Outline } from './mesh.js';

/** A side of a cell, from node to node with `left` on its left. `right` is -1 on the boundary. */
export interface Side {
  from: number;
  to: number;
  left: number;
  right: number;
}

/** The sides of cells whose corners run anticlockwise, each once. */
export function findSides({ x, y, cells }: Outline): Side[] {
  const sides: Side[] = [];
  // The sides at their lower node form a chain, from the latest back. Small arrays would cost more.
  const latest = new Int32Array(x.length).fill(-1);
  const earlier: number[] = [];
  cells.forEach((corners, cell) => {
    for (let i = 0; i < corners.length; i++) {
      const from = corners[i];
      const to = corners[(i + 1) % corners.length];
      const lower = Math.min(from, to);
      let twin = latest[lower];
      while (twin >= 0 && sides[twin].from + sides[twin].to !== from + to) twin = earlier[twin];
      if (twin < 0) {
        earlier.push(latest[lower]);
        latest[lower] = sides.push({ from, to, left: cell, right: -1 }) - 1;
      } else if (sides[twin].right < 0 && sides[twin].from === to) sides[twin].right = cell;
      else
        throw new InputError(
          `cells ${sides[twin].left + 1} and ${cell + 1} overlap, near x = ${x[from]}, y = ${y[from]}`,
        );
    }
  });
  return sides;
}

/** The pairs that each cell is in, in their order: those of cell c run from `starts[c]` on. */
function pairsByCell(
  left: ArrayLike<number>,
  right: ArrayLike<number>,
  cellCount: number,
): { starts: Int32Array; pairs: Int32Array } {
  const starts = new Int32Array(cellCount + 1);
  for (const ends of [left, right]) for (let i = 0; i < ends.length; i++) starts[ends[i]]++;
  for (let cell = 0; cell < cellCount; cell++) starts[cell + 1] += starts[cell];
  const pairs = new Int32Array(2 * left.length);
  for (let pair = left.length - 1; pair >= 0; pair--)
    pairs[--starts[left[pair]]] = pairs[--starts[right[pair]]] = pair;
  return { starts, pairs };
}

/** The neighbours of a cell, in the order of the faces between `left` and `right` cells. */
export type Neighbours = (cell: number) => number[];

export function neighboursAcross(
  left: ArrayLike<number>,
  right: ArrayLike<number>,
  cellCount: number,
): Neighbours {
  const { starts, pairs: others } = pairsByCell(left, right, cellCount);
  for (let cell = 0; cell < cellCount; cell++)
    for (let at = starts[cell]; at < starts[cell + 1]; at++)
      others[at] = left[others[at]] + right[others[at]] - cell;
  return (cell) => {
    const own = [];
    for (let at = starts[cell]; at < starts[cell + 1]; at++) own.push(others[at]);
    return own;
  };
}

export function cellsBeside(sides: readonly Side[]): [left: number[], right: number[]] {
  return [sides.map(({ left }) => left), sides.map(({ right }) => right)];
}

/**
 * Turns inner sides so that each cell is on the left of about half of its own. Summing fluxes on
 * to the cells then takes four gathers, where it could take eight.
 */
export function balanceSides(sides: Side[], cellCount: number): void {
  const { starts, pairs } = pairsByCell(...cellsBeside(sides), cellCount);
  const unvisited = starts.subarray(1).map((end, cell) => end - starts[cell]);
  const isVisited = new Uint8Array(sides.length);
  // A walk enters a cell as often as it leaves it, except at its two ends.
  const walkFrom = (start: number): void => {
    for (let cell = start; unvisited[cell];) {
      let at = starts[cell];
      while (isVisited[pairs[at]]) at++;
      isVisited[pairs[at]] = 1;
      const side = sides[pairs[at]];
      if (side.left !== cell)
        Object.assign(side, { from: side.to, to: side.from, left: cell, right: side.left });
      unvisited[cell]--;
      unvisited[(cell = side.right)]--;
    }
  };
  for (let cell = 0; cell < cellCount; cell++) if (unvisited[cell] % 2) walkFrom(cell);
  for (let cell = 0; cell < cellCount; cell++) walkFrom(cell);
}
