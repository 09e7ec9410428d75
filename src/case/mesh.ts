import { GRID_SIDES, createGrid } from '../mesh/grid.js';
import type { Mesh } from '../mesh/mesh.js';
import type { Case } from './case.js';
import { readField } from './fields.js';

export const MOST_CELLS = 16_000_000;

/** A mesh, and what its file says besides. */
export interface Terrain {
  mesh: Mesh;
  /** The file's elevations in each cell: the bed, unless the case gives one. */
  bed?: Float64Array;
}

export async function readMesh(source: Case): Promise<Terrain> {
  const { mesh, boundaries } = source.settings;
  const spanOf = (axis: 'x' | 'y', written: (number | string)[]): [number, number] => {
    const [low, high] = written.map((value, i) => source.amount(['mesh', axis, i], value, 'm'));
    if (low < high) return [low, high];
    throw source.error(['mesh', axis], 'the second value must be larger than the first');
  };
  const [x, y] = [spanOf('x', mesh.x), mesh.y && spanOf('y', mesh.y)];
  const cells = [mesh.cells].flat();
  if (cells.length !== (y ? 2 : 1)) {
    throw source.error(
      ['mesh', 'cells'],
      y ? 'a 2D mesh needs two counts, as in [90, 40]' : 'two counts need a y range',
    );
  }
  const count = cells.reduce((product, length) => product * length);
  if (count < 2 || count > MOST_CELLS) {
    throw source.error(
      ['mesh', 'cells'],
      `a mesh needs from 2 to ${MOST_CELLS} cells, not ${count}`,
    );
  }
  const [periodicX, periodicY] = GRID_SIDES.map(([one, other]) => {
    const sides = [one, other].filter((side) => boundaries[side] === 'periodic');
    if (sides.length !== 1) return sides.length === 2;
    throw source.error(['boundaries', sides[0]], `${one} and ${other} must both be periodic`);
  });
  if (y && mesh.width !== undefined)
    throw source.error(['mesh', 'width'], 'only a 1D mesh has a width');
  const width =
    mesh.width === undefined ? undefined : await readWidth(source, mesh.width, x, count);
  return { mesh: createGrid({ x, y, cells, periodic: [periodicX, periodicY], width }) };
}

async function readWidth(
  source: Case,
  written: Parameters<typeof readField>[2],
  span: [number, number],
  cells: number,
): Promise<Float64Array> {
  const x = new Float64Array(cells + 1).map(
    (_, face) => span[0] + ((span[1] - span[0]) * face) / cells,
  );
  const faces = { dimension: 1 as const, x, y: x.map(() => 0), extent: { x: span, y: span } };
  const values = await readField(source, ['mesh', 'width'], written, 'm', faces);
  const widths = x.map((_, face) => values[face] ?? values[0]);
  const closed = widths.findIndex((width) => !(width > 0 && width < Infinity));
  if (closed >= 0)
    throw source.error(
      ['mesh', 'width'],
      `must be above zero, but is ${widths[closed]} at x = ${x[closed]} m`,
    );
  return widths;
}
