import { twinOf } from '../beside.js';
import { readBytes, readText } from '../files.js';
import { parsePrj } from '../projection.js';
import type { RasterFormat } from '../spatial-format.js';
import { parseEsriGrid } from './esri.js';
import { parseGeoTiff } from './geotiff.js';
import type { Raster } from './raster.js';

/** A raster, with the projection that it states or that a .prj file beside it does. */
export async function openRaster(file: string, format: RasterFormat): Promise<Raster> {
  const [prj, world] = [await twinOf(file, '.prj'), await twinOf(file, '.tfw')];
  const raster =
    format === 'esri'
      ? parseEsriGrid(await readText(file), file)
      : await parseGeoTiff(await readBytes(file), file, world && (await readText(world)));
  if (raster.projection || !prj) return raster;
  return { ...raster, projection: parsePrj(await readText(prj), prj) };
}
