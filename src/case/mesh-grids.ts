import type { RasterFormat } from '../io/spatial-format.js';
import { GRID_SIDES, type GridOptions, createGrid } from '../mesh/grid.js';
import type { Mesh } from '../mesh/mesh.js';
import { coarsen, latticeExtent } from '../mesh/resample.js';
import type { Written } from '../models/declare.js';
import type { Case } from './case.js';
import { readField } from './fields.js';
import { fileReading } from './file-reading.js';
import { readMask } from './mesh-mask.js';
import type { Terrain } from './mesh.js';
import { levelFactor, placeRaster, readPixels, windowOver } from './rasters.js';
import { type Sites, compareExtents } from './sites.js';

const MOST_CELLS = 16_000_000;

type Span = [number, number];

function spanOf(source: Case, axis: 'x' | 'y'): Span | undefined {
  const written = source.settings.mesh[axis];
  if (!written) return undefined;
  const [low, high] = written.map((value, i) => source.amount(['mesh', axis, i], value, 'm'));
  if (low < high) return [low, high];
  throw source.error(['mesh', axis], 'the second value must be larger than the first');
}

export async function gridTerrain(source: Case): Promise<Terrain> {
  const { mesh } = source.settings;
  const [x, y] = [spanOf(source, 'x')!, spanOf(source, 'y')];
  const cells = [mesh.cells!].flat();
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
  if (y && mesh.width !== undefined)
    throw source.error(['mesh', 'width'], 'only a 1D mesh has a width');
  const width =
    mesh.width === undefined ? undefined : await readWidth(source, mesh.width, x, count);
  return { mesh: await maskedGrid(source, { x, y, cells, width }) };
}

/** A cell for each pixel, or block of pixels, that has data. */
export async function rasterTerrain(
  source: Case,
  file: string,
  format: RasterFormat,
): Promise<Terrain> {
  const stated = fileReading(source, ['mesh'], source.settings.mesh, 'm');
  const raster = await placeRaster(file, format, 1, stated);
  const whole = latticeExtent(raster.lattice);
  const crop = { x: spanOf(source, 'x') ?? whole.x, y: spanOf(source, 'y') ?? whole.y };
  const window = windowOver(raster.lattice, crop);
  if (window.columns * window.rows === 0)
    throw source.error(
      ['mesh'],
      `x and y hold no pixel of ${file}: it has ${compareExtents(whole, crop)}`,
    );
  const { coarsen: block = 1 } = source.settings.mesh;
  const cells = [window.columns, window.rows].map((count) => Math.floor(count / block));
  if (cells[0] * cells[1] < 2 || cells[0] * cells[1] > MOST_CELLS) {
    throw source.error(
      ['mesh', 'file'],
      `a mesh needs from 2 to ${MOST_CELLS} cells, not ${cells.join(' by ')}; coarsen, x and y change that`,
    );
  }
  const factor = stated.factor ?? levelFactor(source, ['mesh'], raster);
  const pixels = coarsen(await readPixels(raster, window), block);
  const keeps = (position: number): boolean => !Number.isNaN(pixels.values[position]);
  const { projection } = raster;
  const mesh = await maskedGrid(
    source,
    { ...latticeExtent(pixels), cells, keeps },
    projection?.metresPerUnit,
  );
  if (mesh.cellCount === 0) throw source.error(['mesh', 'file'], `no cell has data in ${file}`);
  const bed = Float64Array.from(
    mesh.grid!.positions,
    (position) => pixels.values[position] * factor + stated.offset,
  );
  return { mesh, bed, projection };
}

async function maskedGrid(
  source: Case,
  options: GridOptions,
  metresPerMapUnit?: number,
): Promise<Mesh> {
  const [periodicX, periodicY] = GRID_SIDES.map(([one, other]) => {
    const sides = [one, other].filter((side) => source.settings.boundaries?.[side] === 'periodic');
    if (sides.length !== 1) return sides.length === 2;
    throw source.error(['boundaries', sides[0]], `${one} and ${other} must both be periodic`);
  });
  const removed = await readMask(source, () => ({ ...centresOf(options), metresPerMapUnit }));
  const keeps: GridOptions['keeps'] = removed
    ? (position, x, y) => !removed[position] && (options.keeps?.(position, x, y) ?? true)
    : options.keeps;
  return createGrid({ ...options, periodic: [periodicX, periodicY], keeps });
}

function centresOf({ x, y, cells: [columns, rows = 1] }: GridOptions): Sites {
  const extent: Sites['extent'] = { x: [...x], y: y ? [...y] : [0, 0] };
  const along = (
    [low, high]: Span,
    count: number,
    indexOf: (position: number) => number,
  ): Float64Array =>
    new Float64Array(columns * rows).map(
      (_, position) => low + (indexOf(position) + 0.5) * ((high - low) / count),
    );
  return {
    dimension: y ? 2 : 1,
    x: along(extent.x, columns, (position) => position % columns),
    y: along(extent.y, rows, (position) => Math.floor(position / columns)),
    extent,
  };
}

/** The width at each face. */
async function readWidth(
  source: Case,
  written: Written,
  span: Span,
  cells: number,
): Promise<Float64Array> {
  const path = ['mesh', 'width'];
  const x = new Float64Array(cells + 1).map(
    (_, face) => span[0] + ((span[1] - span[0]) * face) / cells,
  );
  const faces = { dimension: 1 as const, x, y: x.map(() => 0), extent: { x: span, y: span } };
  const isList = typeof written === 'object' && 'length' in written;
  if (isList && written.length !== cells && written.length !== cells + 1)
    throw source.error(
      path,
      `the list has ${written.length} values; give one for each of the ${cells} cells, or of their faces`,
    );
  const values =
    isList && written.length === cells
      ? x.map(
          (_, face) => (written[Math.max(face - 1, 0)] + written[Math.min(face, cells - 1)]) / 2,
        )
      : await readField(source, path, written, 'm', faces);
  const widths = x.map((_, face) => values[face] ?? values[0]);
  const closed = widths.findIndex((width) => !(width > 0 && width < Infinity));
  if (closed >= 0)
    throw source.error(path, `must be above zero, but is ${widths[closed]} at x = ${x[closed]} m`);
  return widths;
}
