import type { Scale } from './axis.js';

type Values = ArrayLike<number>;

/**
 * The rows that draw the same line as all of them: in each column of pixels the first, the lowest,
 * the highest and the last (M4 of Jugel et al. 2014). Each list is a stretch without gaps.
 */
export function thinLine(x: Values, y: Values, toPixels: Scale): number[][] {
  const stretches: number[][] = [[]];
  for (let first = 0; first < x.length;) {
    const column = Math.floor(toPixels(x[first]));
    let [start, lowest, highest, last] = [-1, -1, -1, -1];
    let row = first;
    do {
      if (!Number.isFinite(y[row])) continue;
      if (start < 0) start = lowest = highest = row;
      if (y[row] < y[lowest]) lowest = row;
      if (y[row] > y[highest]) highest = row;
      last = row;
    } while (++row < x.length && Math.floor(toPixels(x[row])) === column);
    first = row;
    const stretch = stretches.at(-1)!;
    if (start >= 0) stretch.push(...new Set([start, lowest, highest, last].sort((a, b) => a - b)));
    else if (stretch.length) stretches.push([]);
  }
  return stretches.filter((stretch) => stretch.length);
}

/** One row for each square of `size` pixels that holds a dot, so that outliers all stay. */
export function thinDots(x: Values, y: Values, across: Scale, up: Scale, size: number): number[] {
  const taken = new Set<number>();
  const rows: number[] = [];
  for (let row = 0; row < x.length; row++) {
    const square = Math.floor(across(x[row]) / size) * 4096 + Math.floor(up(y[row]) / size);
    if (!Number.isFinite(square) || taken.has(square)) continue;
    taken.add(square);
    rows.push(row);
  }
  return rows;
}
