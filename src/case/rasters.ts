import { InputError } from '../errors.js';
import { openRaster } from '../io/rasters/index.js';
import { MOST_PIXELS, type Raster, type Window } from '../io/rasters/raster.js';
import type { RasterFormat } from '../io/spatial-format.js';
import { type Lattice, type Mesh, describeCell } from '../mesh/mesh.js';
import {
  type Pixels,
  latticeExtent,
  meanOverCell,
  meanOverRectangle,
  pixelAt,
} from '../mesh/resample.js';
import type { Case, Path } from './case.js';
import { type FileReading, fileReading } from './file-reading.js';
import { type Sites, compareExtents } from './sites.js';
import type { Tabulated } from './tabulated.js';

/** A raster that a case names, with its lattice in metres. */
interface PlacedRaster extends Raster {
  file: string;
}

/** A raster that states no projection is taken to share the mesh's unit of length. */
export async function placeRaster(
  file: string,
  format: RasterFormat,
  meshUnit = 1,
  { lengthFactor, shift = [0, 0], isGap }: Partial<FileReading> = {},
): Promise<PlacedRaster> {
  const raster = await openRaster(file, format);
  const metresPerUnit = lengthFactor ?? raster.projection?.metresPerUnit ?? meshUnit;
  const { lattice } = raster;
  const [x, y, dx, dy] = [lattice.x, lattice.y, lattice.dx, lattice.dy].map(
    (length) => length * metresPerUnit,
  );
  const projection = { ...raster.projection, metresPerUnit };
  const read = async (window: Window): Promise<Float64Array> => {
    const values = await raster.read(window);
    return isGap ? values.map((value) => (isGap(value) ? NaN : value)) : values;
  };
  return {
    ...raster,
    file,
    projection,
    read,
    lattice: { ...lattice, x: x + shift[0], y: y + shift[1], dx, dy },
  };
}

/** The pixels whose centres lie within an extent, and `margin` more on each side. */
export function windowOver(
  { x, y, dx, dy, columns, rows }: Lattice,
  extent: Mesh['extent'],
  margin = 0,
): Window {
  const range = (low: number, high: number, count: number): [number, number] => {
    const first = Math.max(Math.ceil(low - 0.5 - 1e-6) - margin, 0);
    const last = Math.min(Math.floor(high - 0.5 + 1e-6) + margin, count - 1);
    return [first, Math.max(last - first + 1, 0)];
  };
  const across = range((extent.x[0] - x) / dx, (extent.x[1] - x) / dx, columns);
  const up = range((extent.y[0] - y) / dy, (extent.y[1] - y) / dy, rows);
  return { column: across[0], columns: across[1], row: up[0], rows: up[1] };
}

export async function readPixels(raster: PlacedRaster, window: Window): Promise<Pixels> {
  const { lattice, file } = raster;
  const { columns, rows } = window;
  if (columns * rows > MOST_PIXELS) {
    const reason = `${columns} by ${rows} pixels are needed, but at most ${MOST_PIXELS} are read; use a smaller area or a coarser raster`;
    throw new InputError(reason, { file });
  }
  const [x, y] = [lattice.x + window.column * lattice.dx, lattice.y + window.row * lattice.dy];
  const values = columns * rows > 0 ? await raster.read(window) : new Float64Array();
  return { ...lattice, x, y, columns, rows, values };
}

/** Metres in the unit of a raster's levels. A map in feet may hold either feet or metres. */
export function levelFactor(source: Case, path: Path, raster: PlacedRaster): number {
  if (raster.metresPerValue !== undefined) return raster.metresPerValue;
  if (raster.projection?.metresPerUnit === 1) return 1;
  throw source.error(
    path,
    `the map of ${raster.file} is not in metres, and the file does not say what its values are in; add unit: ft or unit: m`,
  );
}

/** The pixels under the sites. Unless `mayFallShort`, every site must lie on the raster. */
async function pixelsUnder(
  source: Case,
  path: Path,
  raster: PlacedRaster,
  sites: Sites,
  mayFallShort: boolean,
): Promise<Pixels> {
  if (sites.dimension === 1) throw source.error(path, 'a raster needs a 2D mesh');
  const extent = latticeExtent(raster.lattice);
  const isWithin = (at: number, [low, high]: number[]): boolean => at >= low && at <= high;
  const isCovered = (x: number, site: number): boolean =>
    isWithin(x, extent.x) && isWithin(sites.y[site], extent.y);
  if (mayFallShort ? sites.x.some(isCovered) : sites.x.every(isCovered))
    return readPixels(raster, windowOver(raster.lattice, sites.extent, 1));
  throw source.error(
    path,
    `${raster.file} does not cover the mesh: it has ${compareExtents(extent, sites.extent)}`,
  );
}

/** The raster's mean over each cell, in SI units. */
export async function rasterField(
  source: Case,
  path: Path,
  file: string,
  format: RasterFormat,
  written: Tabulated,
  unit: string,
  sites: Sites,
): Promise<Float64Array> {
  const reading = fileReading(source, path, written, unit);
  const raster = await placeRaster(file, format, sites.metresPerMapUnit, reading);
  const elsewhere =
    written.default === undefined
      ? undefined
      : source.amount([...path, 'default'], written.default, unit);
  const pixels = await pixelsUnder(source, path, raster, sites, elsewhere !== undefined);
  const factor = reading.factor ?? (unit === 'm' ? levelFactor(source, path, raster) : 1);
  const outline = sites.grid ? undefined : sites.outline?.();
  const { dx = 0, dy = 0 } = sites.grid ?? {};
  const values = sites.x.map((x, site) => {
    const mean = outline
      ? meanOverCell(pixels, outline, site)
      : meanOverRectangle(pixels, x, sites.y[site], dx, dy);
    return Number.isNaN(mean) ? (elsewhere ?? NaN) : mean * factor + reading.offset;
  });
  const first = values.findIndex(Number.isNaN);
  if (first < 0) return values;
  throw source.error(
    path,
    `${raster.file} has no data in ${values.filter(Number.isNaN).length} cell(s), the first at ${describeCell(sites, first)}; mask them, or give a default`,
  );
}

/** The class at each site; NaN where the raster has none. */
export async function rasterClasses(
  source: Case,
  path: Path,
  raster: PlacedRaster,
  sites: Sites,
): Promise<Float64Array> {
  const pixels = await pixelsUnder(source, path, raster, sites, false);
  const classes = sites.x.map((x, site) => pixelAt(pixels, x, sites.y[site]));
  const odd = classes.findIndex((value) => Math.abs(value % 1) > 0);
  if (odd < 0) return classes;
  throw source.error(
    path,
    `classes must be whole numbers, but ${raster.file} has ${classes[odd]} at ${describeCell(sites, odd)}`,
  );
}
