import type { Stencil } from '../ops.js';
import type { Coarsening } from './multigrid.js';

export interface GridLine {
  cells: number;
  spacing: number;
  cyclic: boolean;
}

/** Up to this many unknowns, elimination is faster than another level. */
const LARGEST_ELIMINATED = 100;

/**
 * The levels of multigrid for the cells of a plane grid, where `cellOf` gives an unknown's column
 * and row. Cells merge in pairs; oblong ones only along their short side. A line needs no levels.
 */
export function gridLevels(
  lines: readonly [GridLine, GridLine],
  cellOf: (unknown: number) => [number, number],
): Coarsening[] {
  const [x, y] = lines;
  if (x.cells * y.cells <= LARGEST_ELIMINATED || Math.min(x.cells, y.cells) <= 2) return [];
  const finest = Math.min(x.spacing, y.spacing);
  const [alongX, alongY] = lines.map((line) => merge(line, line.spacing < 1.5 * finest ? 2 : 1));
  const columns = alongX.coarse.cells;
  const level: Coarsening = {
    size: columns * alongY.coarse.cells,
    parent(unknown) {
      const [i, j] = cellOf(unknown);
      return alongX.parent(i) + columns * alongY.parent(j);
    },
    interpolation(unknown) {
      const [i, j] = cellOf(unknown);
      return alongY
        .interpolation(j)
        .flatMap(([row, v]): Stencil =>
          alongX.interpolation(i).map(([column, u]) => [column + columns * row, u * v]),
        );
    },
  };
  const coarseCellOf = (k: number): [number, number] => [k % columns, Math.floor(k / columns)];
  return [level, ...gridLevels([alongX.coarse, alongY.coarse], coarseCellOf)];
}

function merge(
  { cells, spacing, cyclic }: GridLine,
  factor: 1 | 2,
): Omit<Coarsening, 'size'> & { coarse: GridLine } {
  const coarse = { cells: Math.ceil(cells / factor), spacing: spacing * factor, cyclic };
  const parent = (cell: number): number => Math.floor(cell / factor);
  const interpolation = (cell: number): Stencil => {
    const own = parent(cell);
    const next = own + (cell % 2 ? 1 : -1);
    const other = cyclic ? (next + coarse.cells) % coarse.cells : next;
    const isAlone = factor === 1 || (cell === cells - 1 && cell % 2 === 0);
    if (isAlone || other < 0 || other >= coarse.cells) return [[own, 1]];
    return [
      [own, 0.75],
      [other, 0.25],
    ];
  };
  return { coarse, parent, interpolation };
}
