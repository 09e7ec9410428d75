import { twinOf } from '../beside.js';
import { exists, readBytes, readText } from '../files.js';
import { parsePrj } from '../projection.js';
import type { RasterFormat } from '../spatial-format.js';
import { parseEsriGrid } from './esri.js';
import { parseGeoTiff } from './geotiff.js';
import type { Raster } from './raster.js';

/** A raster, with the projection that it states or that a .prj file beside it does. */
export async function openRaster(file: string, format: RasterFormat): Promise<Raster> {
  const raster =
    format === 'esri' ? parseEsriGrid(await readText(file), file) : await openGeoTiff(file);
  const prj = await twinOf(file, '.prj');
  if (raster.projection || !prj) return raster;
  return { ...raster, projection: parsePrj(await readText(prj), prj) };
}

async function openGeoTiff(file: string): Promise<Raster> {
  const notes = `${file}.aux.xml`;
  const names = [await twinOf(file, '.tfw'), exists(notes) ? notes : undefined];
  const [world, auxiliary] = await Promise.all(names.map((name) => name && readText(name)));
  return parseGeoTiff(await readBytes(file), file, { world, auxiliary });
}
