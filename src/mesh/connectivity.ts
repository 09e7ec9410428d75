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
  const startingAt: Side[][] = Array.from(x, () => []);
  cells.forEach((corners, cell) => {
    corners.forEach((from, i) => {
      const to = corners[(i + 1) % corners.length];
      const known = startingAt[Math.min(from, to)];
      const twin = known.find((side) => side.from + side.to === from + to);
      if (!twin) known.push(sides[sides.push({ from, to, left: cell, right: -1 }) - 1]);
      else if (twin.right < 0 && twin.from === to) twin.right = cell;
      else
        throw new InputError(
          `cells ${twin.left + 1} and ${cell + 1} overlap, near x = ${x[from]}, y = ${y[from]}`,
        );
    });
  });
  return sides;
}

/**
 * Turns inner sides so that each cell is on the left of about half of its own. Summing fluxes on
 * to the cells then takes four gathers, where it could take eight.
 */
export function balanceSides(sides: Side[], cellCount: number): void {
  const unvisited: Set<Side>[] = Array.from({ length: cellCount }, () => new Set());
  for (const side of sides) for (const cell of [side.left, side.right]) unvisited[cell].add(side);
  // A walk enters a cell as often as it leaves it, except at its two ends.
  const walkFrom = (start: number): void => {
    for (let cell = start; unvisited[cell].size;) {
      const [side] = unvisited[cell];
      if (side.left !== cell)
        Object.assign(side, { from: side.to, to: side.from, left: cell, right: side.left });
      unvisited[cell].delete(side);
      unvisited[(cell = side.right)].delete(side);
    }
  };
  unvisited.forEach((own, cell) => own.size % 2 && walkFrom(cell));
  unvisited.forEach((_, cell) => walkFrom(cell));
}
