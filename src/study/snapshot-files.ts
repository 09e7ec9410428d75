import type { Terrain } from '../case/mesh.js';
import { InputError } from '../errors.js';
import { formatGeoTiff, projectionSidecars } from '../io/fields/geotiff.js';
import { type Drawing, type SnapshotSeries, safeNames } from '../io/fields/snapshots.js';
import { formatUgrid } from '../io/fields/ugrid.js';
import { formatPvd, vtuFormatter } from '../io/fields/vtk.js';

export type { SnapshotSeries };
type SnapshotFormat = 'vtu' | 'netcdf' | 'geotiff';

type Geometry = Pick<Terrain, 'mesh' | 'projection'>;
type Files = [name: string, content: string | Uint8Array][];

/** The files of a series of fields, by their names within the results folder. */
export async function snapshotFiles(
  geometry: Geometry,
  series: SnapshotSeries,
  formats: readonly SnapshotFormat[],
): Promise<Map<string, string | Uint8Array>> {
  if (series.frames.length === 0) return new Map();
  let drawing: Drawing | undefined;
  const drawn = (): Drawing => (drawing ??= drawingOf(geometry));
  const writers: Record<SnapshotFormat, () => Files> = {
    vtu: () => vtuFiles(drawn(), series),
    netcdf: () => [[`${fileName(series.name)}.nc`, formatUgrid(drawn(), series)]],
    geotiff: () => geoTiffFiles(geometry, series),
  };
  return new Map(formats.flatMap((format) => writers[format]()));
}

function fileName(name: string): string {
  return name.replace(/[^\p{L}\p{N}.-]|^\./gu, '_') || '_';
}

/** Numbers a file by its time, if there are several. */
function numbered(stem: string, step: number, { times }: SnapshotSeries): string {
  const digits = Math.max(String(times.length - 1).length, 4);
  return times.length > 1 ? `${stem}-${String(step).padStart(digits, '0')}` : stem;
}

function drawingOf({ mesh, projection }: Geometry): Drawing {
  const { dimension, cellCount, grid } = mesh;
  const { x, y, cells } =
    dimension === 1 && grid
      ? {
          x: new Float64Array(cellCount + 1).map((_, face) => grid.x + face * grid.dx),
          y: new Float64Array(cellCount + 1),
          cells: Array.from(mesh.x, (_, cell) => [cell, cell + 1]),
        }
      : mesh.outline();
  const onMap = (metres: Float64Array): Float64Array =>
    metres.map((value) => value / (projection?.metresPerUnit ?? 1));
  return {
    dimension,
    cells,
    projection,
    x: onMap(x),
    y: onMap(y),
    centreX: onMap(mesh.x),
    centreY: onMap(mesh.y),
  };
}

function vtuFiles(drawing: Drawing, series: SnapshotSeries): Files {
  const [stem, format] = [fileName(series.name), vtuFormatter(drawing)];
  const names = series.frames.map((_, step) => `${numbered(stem, step, series)}.vtu`);
  const files: Files = names.map((name, step) => [
    name,
    format(series.frames[step], series.times[step]),
  ]);
  return [...files, [`${stem}.pvd`, formatPvd(names, series.times)]];
}

function geoTiffFiles({ mesh, projection }: Geometry, series: SnapshotSeries): Files {
  const { grid } = mesh;
  if (!grid || mesh.dimension === 1)
    throw new InputError('only a 2D grid can be written as GeoTIFF; use vtu or netcdf');
  const [x, y, dx, dy] = [grid.x, grid.y, grid.dx, grid.dy].map(
    (metres) => metres / (projection?.metresPerUnit ?? 1),
  );
  const values = new Float64Array(grid.columns * grid.rows).fill(NaN);
  const pixels = { ...grid, x, y, dx, dy, values };
  return [...safeNames(Object.keys(series.frames[0]), fileName)].flatMap(([name, safe]) =>
    series.frames.flatMap((frame, step): Files => {
      grid.positions.forEach((position, cell) => (values[position] = frame[name][cell]));
      const stem = numbered(`${fileName(series.name)}-${safe}`, step, series);
      const band = { name, unit: series.units[name], time: series.times[step] };
      const files: Files = [
        ['.tif', formatGeoTiff(pixels, band, projection)],
        ...projectionSidecars(projection),
      ];
      return files.map(([ending, content]) => [stem + ending, content]);
    }),
  );
}
