import { expect, test } from 'vitest';
import {
  balanceSides,
  cellsBeside,
  findSides,
  neighboursAcross,
} from '../src/mesh/connectivity.js';

/** Squares on a lattice of 7 by 5, of which every third is cut in two. */
function patchwork() {
  const [columns, rows] = [7, 5];
  const nodes = new Float64Array((columns + 1) * (rows + 1));
  const cells = Array.from({ length: columns * rows }, (_, square) => {
    const a = square + Math.floor(square / columns);
    const [b, c, d] = [a + 1, a + columns + 2, a + columns + 1];
    return square % 3
      ? [[a, b, c, d]]
      : [
          [a, b, c],
          [a, c, d],
        ];
  }).flat();
  const outline = {
    x: nodes.map((_, node) => node % (columns + 1)),
    y: nodes.map((_, node) => Math.floor(node / (columns + 1))),
    cells,
  };
  const sides = findSides(outline);
  return { cells, sides, inner: sides.filter(({ right }) => right >= 0), nodes: nodes.length };
}

test("each side is found once, as Euler's formula counts them", () => {
  const { cells, sides, inner, nodes } = patchwork();
  expect(sides.length).toBe(nodes + cells.length - 1);
  expect(sides.length - inner.length).toBe(2 * (7 + 5));
});

test('neighbours are the cells that share two corners', () => {
  const { cells, inner } = patchwork();
  const neighboursOf = neighboursAcross(...cellsBeside(inner), cells.length);
  cells.forEach((corners, cell) => {
    const sharesSide = (other: number) =>
      cells[other].filter((node) => corners.includes(node)).length === 2;
    expect(neighboursOf(cell).sort((a, b) => a - b)).toEqual([...cells.keys()].filter(sharesSide));
  });
});

test('balanced sides have each cell on the left as often as on the right, to within one', () => {
  const { cells, inner } = patchwork();
  balanceSides(inner, cells.length);
  const surplus = cells.map(() => 0);
  for (const { from, to, left, right } of inner) {
    expect(cells[left].at(cells[left].indexOf(to) - 1)).toBe(from);
    expect(cells[right].at(cells[right].indexOf(from) - 1)).toBe(to);
    surplus[left]++;
    surplus[right]--;
  }
  expect(Math.max(...surplus.map(Math.abs))).toBe(1);
});
