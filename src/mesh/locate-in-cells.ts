import type Flatbush from 'flatbush';
import type { Stencil } from '../tensor/ops.js';
import type { Neighbours } from './connectivity.js';
import type { Mesh, Outline } from './mesh.js';

/** A point this close to a cell, in metres, counts as inside it. */
const ON_THE_LINE = 1e-7;

/** Interpolation on a mesh of convex cells, whose bounding boxes are indexed in `boxes`. */
export function locatorOf(
  outline: Outline,
  boxes: Flatbush,
  centres: Pick<Mesh, 'x' | 'y'>,
  neighboursOf: Neighbours,
): Mesh['locate'] {
  return (atX, atY) => {
    const cell = boxes
      .search(atX - ON_THE_LINE, atY - ON_THE_LINE, atX + ON_THE_LINE, atY + ON_THE_LINE)
      .sort((a, b) => a - b)
      .find((candidate) => holds(outline, candidate, atX, atY));
    return cell === undefined
      ? undefined
      : planeStencil(centres, cell, neighboursOf(cell), atX, atY);
  };
}

function holds({ x, y, cells }: Outline, cell: number, atX: number, atY: number): boolean {
  return cells[cell].every((from, i, corners) => {
    const to = corners[(i + 1) % corners.length];
    const [dx, dy] = [x[to] - x[from], y[to] - y[from]];
    return dx * (atY - y[from]) - dy * (atX - x[from]) >= -ON_THE_LINE * Math.hypot(dx, dy);
  });
}

/** The plane through a cell's value that best fits its neighbours', at one point. */
function planeStencil(
  { x, y }: Pick<Mesh, 'x' | 'y'>,
  cell: number,
  neighbours: number[],
  atX: number,
  atY: number,
): Stencil {
  let [xx, xy, yy] = [0, 0, 0];
  const directions = neighbours.map((other) => {
    const [dx, dy] = [x[other] - x[cell], y[other] - y[cell]];
    const square = dx * dx + dy * dy;
    [xx, xy, yy] = [xx + (dx * dx) / square, xy + (dx * dy) / square, yy + (dy * dy) / square];
    return [dx / square, dy / square];
  });
  const determinant = xx * yy - xy * xy;
  if (determinant < 0.05) return [[cell, 1]];
  const [offsetX, offsetY] = [atX - x[cell], atY - y[cell]];
  const [a, b] = [
    (yy * offsetX - xy * offsetY) / determinant,
    (xx * offsetY - xy * offsetX) / determinant,
  ];
  const others = directions.map(([dx, dy], i) => [neighbours[i], a * dx + b * dy] as const);
  return [[cell, others.reduce((rest, [, weight]) => rest - weight, 1)], ...others];
}
