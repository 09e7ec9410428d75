import { extname } from 'node:path';
import { readHead } from './files.js';
import type { MeshFormat } from './meshes/index.js';

export type RasterFormat = 'esri' | 'geotiff';
type SpatialFormat = MeshFormat | RasterFormat | 'geojson';

/** How each format starts, and the extensions by which a damaged file is still known. */
const FORMATS: Record<SpatialFormat, [start: RegExp, extensions: string[]]> = {
  selafin: [/^(\0\0\0P[^]{80}\0\0\0P|P\0\0\0[^]{80}P\0\0\0)/, ['.slf', '.ser', '.sel', '.srf']],
  geotiff: [/^(II[*+]\0|MM\0[*+])/, ['.tif', '.tiff']],
  gmsh: [/^\s*\$MeshFormat/, ['.msh']],
  sms: [/^\s*MESH2D/i, ['.2dm']],
  srh: [/^\s*SRHGEOM/i, ['.srhgeom', '.srhhydro']],
  esri: [/^\s*(ncols|nrows)\s+\d/i, []],
  geojson: [/^\s*\{/, ['.geojson']],
};

export function isRaster(format?: SpatialFormat): format is RasterFormat {
  return format === 'esri' || format === 'geotiff';
}

export function isMesh(format?: SpatialFormat): format is MeshFormat {
  return format !== undefined && format !== 'geojson' && !isRaster(format);
}

/** A file's format, by its first bytes or else its name. Undefined for all others, such as tables. */
export async function spatialFormatOf(file: string): Promise<SpatialFormat | undefined> {
  const head = String.fromCharCode(...(await readHead(file, 512)));
  // Without byte-order marks and zero bytes, the start of UTF-8 and UTF-16 text reads as ASCII.
  const text = head.replace(/^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)|\0/g, '');
  const formats = Object.keys(FORMATS) as SpatialFormat[];
  const isBinary = (name: SpatialFormat): boolean => name === 'selafin' || name === 'geotiff';
  return (
    formats.find((name) => FORMATS[name][0].test(isBinary(name) ? head : text)) ??
    formats.find((name) => FORMATS[name][1].includes(extname(file).toLowerCase()))
  );
}
