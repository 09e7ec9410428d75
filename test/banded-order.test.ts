import { expect, test } from 'vitest';
import { bandedOrder } from '../src/mesh/banded-order.js';

test('shuffled cells come back in a narrow band, also if the mesh is in parts', () => {
  // Two strips of 4 by 50 cells, and a cell on its own.
  const [width, length, count] = [4, 50, 401];
  const shuffled = (cell) => (cell * 173 + 7) % count;
  const neighbours = Array.from({ length: count }, () => []);
  const join = (a, b) => {
    neighbours[shuffled(a)].push(shuffled(b));
    neighbours[shuffled(b)].push(shuffled(a));
  };
  for (let cell = 0; cell < count - 1; cell++) {
    if (cell % width) join(cell, cell - 1);
    if (cell % (width * length) >= width) join(cell, cell - width);
  }
  const order = [...bandedOrder((cell) => neighbours[cell], count)];
  expect(order.toSorted((a, b) => a - b)).toEqual([...neighbours.keys()]);
  const gaps = order.flatMap((cell, i) => neighbours[cell].map((next) => order.indexOf(next) - i));
  // Neighbours lie on consecutive fronts, each with at most one cell of every column.
  expect(Math.max(...gaps)).toBeLessThan(2 * width);
});
