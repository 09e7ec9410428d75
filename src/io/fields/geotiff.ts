import { deflateSync } from 'node:zlib';
import type { Pixels } from '../../mesh/resample.js';
import { FOOT, type Projection, isWellKnownText } from '../projection.js';
import { bytesOf, escapeXml } from './snapshots.js';

/** Text, or numbers of one of TIFF's types. */
type Field = string | Uint16Array | Uint32Array | Float64Array;

const TAGS = {
  imageWidth: 256,
  imageLength: 257,
  bitsPerSample: 258,
  compression: 259,
  photometricInterpretation: 262,
  stripOffsets: 273,
  samplesPerPixel: 277,
  rowsPerStrip: 278,
  stripByteCounts: 279,
  sampleFormat: 339,
  modelPixelScale: 33550,
  modelTiepoint: 33922,
  geoKeyDirectory: 34735,
  geoDoubleParams: 34736,
  geoAsciiParams: 34737,
  gdalMetadata: 42112,
  gdalNoData: 42113,
};
const [DEFLATE, BLACK_IS_ZERO, FLOATING_POINT] = [8, 1, 3];
const KEYS = { modelType: 1024, rasterType: 1025, projectedSystem: 3072, linearUnits: 3076 };
const [PROJECTED, PIXEL_IS_AREA, FOOT_CODE] = [1, 1, 9002];
const HEADER_BYTES = 8;
const STRIP_PIXELS = 32_768;

interface Band {
  name: string;
  unit?: string;
  time: number;
}

/** One band of doubles, with NaN for no data. `pixels` is in the coordinates of the map. */
export function formatGeoTiff(pixels: Pixels, band: Band, projection?: Projection): Uint8Array {
  const { x, y, dx, dy, columns, rows } = pixels;
  const rowsPerStrip = Math.min(Math.ceil(STRIP_PIXELS / columns), rows);
  const strips: Buffer[] = [];
  for (let top = rows; top > 0; top -= rowsPerStrip) {
    const lines = Array.from({ length: Math.min(rowsPerStrip, top) }, (_, i) =>
      bytesOf(pixels.values.subarray((top - i - 1) * columns, (top - i) * columns)),
    );
    strips.push(deflateSync(Buffer.concat(lines), { level: 1 }));
  }
  let end = HEADER_BYTES;
  const stripOffsets = Uint32Array.from(strips, ({ length }) => (end += length) - length);
  const { doubles, text } = projection?.geoKeys ?? {};
  return assemble(Buffer.concat(strips), {
    imageWidth: Uint32Array.of(columns),
    imageLength: Uint32Array.of(rows),
    bitsPerSample: Uint16Array.of(64),
    compression: Uint16Array.of(DEFLATE),
    photometricInterpretation: Uint16Array.of(BLACK_IS_ZERO),
    stripOffsets,
    samplesPerPixel: Uint16Array.of(1),
    rowsPerStrip: Uint32Array.of(rowsPerStrip),
    stripByteCounts: Uint32Array.from(strips, ({ length }) => length),
    sampleFormat: Uint16Array.of(FLOATING_POINT),
    modelPixelScale: Float64Array.of(dx, dy, 0),
    modelTiepoint: Float64Array.of(0, 0, 0, x, y + rows * dy, 0),
    geoKeyDirectory: keyDirectory(projection),
    geoDoubleParams: doubles && Float64Array.from(doubles),
    geoAsciiParams: text?.replace(/\0+$/, ''),
    gdalMetadata: metadataOf(band),
    gdalNoData: 'nan',
  });
}

/** Files to put beside a GeoTIFF, by ending, for a projection that came as text. */
export function projectionSidecars({ prj, epsg }: Partial<Projection> = {}): [string, string][] {
  if (!prj) return [];
  const sidecars: [string, string][] = [['.prj', `${prj}\n`]];
  if (!epsg && isWellKnownText(prj))
    sidecars.push(['.tif.aux.xml', `<PAMDataset><SRS>${escapeXml(prj)}</SRS></PAMDataset>\n`]);
  return sidecars;
}

function metadataOf({ name, unit, time }: Band): string {
  // GDAL unescapes an item's text twice.
  const item = (role: string, text: string): string =>
    `<Item name="${role.toUpperCase()}" sample="0" role="${role}">${escapeXml(escapeXml(text))}</Item>`;
  const items = [item('description', name), unit ? item('unittype', unit) : ''].join('');
  return `<GDALMetadata><Item name="TIME_SECONDS">${time}</Item>${items}</GDALMetadata>`;
}

/** A head and then the keys, four numbers each. Whatever the source had, the tie point is a corner. */
function keyDirectory({ geoKeys, epsg, metresPerUnit }: Partial<Projection> = {}):
  Uint16Array | undefined {
  const key = (id: number, value: number): number[] => [id, 0, 1, value];
  const head = geoKeys?.directory.slice(0, 3) ?? [1, 1, 0];
  let keys: number[][];
  if (geoKeys) {
    const { directory } = geoKeys;
    keys = Array.from({ length: directory[3] }, (_, i) => directory.slice(4 * i + 4, 4 * i + 8));
  } else if (epsg && epsg < 2 ** 16) {
    keys = [key(KEYS.modelType, PROJECTED), key(KEYS.projectedSystem, epsg)];
    if (metresPerUnit === FOOT) keys.push(key(KEYS.linearUnits, FOOT_CODE));
  } else return undefined;
  keys = [...keys.filter(([id]) => id !== KEYS.rasterType), key(KEYS.rasterType, PIXEL_IS_AREA)];
  return Uint16Array.from([
    ...head,
    keys.length,
    ...keys.sort(([one], [other]) => one - other).flat(),
  ]);
}

/** A little-endian TIFF: the header, the pixels, the values too long for the directory, the directory. */
function assemble(
  pixels: Buffer,
  fields: Record<keyof typeof TAGS, Field | undefined>,
): Uint8Array {
  const parts: Buffer[] = [];
  let end = HEADER_BYTES;
  const store = (bytes: Buffer): number => {
    const [start, padding] = [end, bytes.length % 2];
    parts.push(bytes, Buffer.alloc(padding));
    end += bytes.length + padding;
    return start;
  };
  store(pixels);
  const entries = Object.entries(TAGS).flatMap(([name, tag]) => {
    const field = fields[name as keyof typeof TAGS];
    if (field === undefined) return [];
    const values = typeof field === 'string' ? Buffer.from(`${field}\0`) : field;
    const entry = Buffer.alloc(12);
    entry.writeUInt16LE(tag);
    entry.writeUInt16LE({ 1: 2, 2: 3, 4: 4, 8: 12 }[values.BYTES_PER_ELEMENT]!, 2);
    entry.writeUInt32LE(values.length, 4);
    if (values.byteLength <= 4) entry.set(bytesOf(values), 8);
    else entry.writeUInt32LE(store(bytesOf(values)), 8);
    return [entry];
  });
  const header = [Buffer.from('II*\0'), bytesOf(Uint32Array.of(end))];
  return Buffer.concat([
    ...header,
    ...parts,
    bytesOf(Uint16Array.of(entries.length)),
    ...entries,
    Buffer.alloc(4),
  ]);
}
