import type { GeoTIFFImage } from 'geotiff';
import { InputError } from '../../errors.js';
import type { Lattice } from '../../mesh/mesh.js';
import { FOOT, type Projection, degreesError, snapToFoot } from '../projection.js';
import { MOST_PIXELS, type Raster, USUAL_NO_DATA, type Window, isImplausible } from './raster.js';
import { blockDecoder } from './tiff-blocks.js';
import { checkTiffStructure } from './tiff-structure.js';

/** Codes of the GeoTIFF standard. */
const [GEOGRAPHIC, PIXEL_IS_POINT, USER_DEFINED] = [2, 2, 32767];
const FULL_SIZE_MASK = 4;
const METRES_IN: Record<number, number> = { 9001: 1, 9002: FOOT, 9003: FOOT, 9036: 1000 };

/** The text of the files that may lie beside a TIFF. */
interface Sidecars {
  /** Its place, if it has no tags for that. */
  world?: string;
  /** GDAL's notes, which may hold the no-data value. */
  auxiliary?: string;
}

/** The first image of a GeoTIFF. */
export async function parseGeoTiff(
  bytes: Uint8Array,
  file: string,
  { world, auxiliary }: Sidecars = {},
): Promise<Raster> {
  const guarded = async <Value>(read: () => Promise<Value>): Promise<Value> => {
    try {
      return await read();
    } catch (error) {
      if (error instanceof InputError) throw error;
      const cause = error instanceof Error ? error.message : String(error);
      throw new InputError(`cannot read the GeoTIFF, which may be damaged: ${cause}`, { file });
    }
  };
  const imageCount = checkTiffStructure(bytes, file);
  const library = await import('geotiff');
  return guarded(async () => {
    const isWhole = bytes.length === bytes.buffer.byteLength;
    const buffer = (isWhole ? bytes : new Uint8Array(bytes)).buffer as ArrayBuffer;
    const tiff = await library.fromArrayBuffer(buffer);
    // What the library reads later, it takes for little-endian.
    tiff.parser.eager = true;
    const image = await tiff.getImage();
    let mask: GeoTIFFImage | undefined;
    for (let index = 1; index < imageCount && !mask; index++) {
      const other = await tiff.getImage(index);
      if (other.fileDirectory.getValue('NewSubfileType') === FULL_SIZE_MASK) mask = other;
    }
    for (const part of mask ? [image, mask] : [image]) await checkLayout(part, bytes.length, file);
    const keys = image.getGeoKeys() ?? {};
    const isGeographic =
      keys.GeographicTypeGeoKey && !keys.GTModelTypeGeoKey && !keys.ProjectedCSTypeGeoKey;
    if (keys.GTModelTypeGeoKey === GEOGRAPHIC || isGeographic) throw degreesError(file);
    const placement = placementOf(image, file, world);
    const metadata = (await image.getGDALMetadata(0)) ?? {};
    const decode = decoderOf(image, metadata, file, auxiliary);
    const read = async (window: Window): Promise<Float64Array> => {
      const values = await readWindow(library, image, placement, window, decode);
      const isValid = mask && (await readWindow(library, mask, placement, window, Number));
      return isValid ? values.map((value, pixel) => (isValid[pixel] ? value : NaN)) : values;
    };
    return {
      lattice: placement.lattice,
      projection: projectionOf(image),
      metresPerValue:
        metresIn(String(metadata.UNITTYPE)) ?? METRES_IN[keys.VerticalUnitsGeoKey as number],
      read: (window) => guarded(() => read(window)),
    };
  });
}

async function checkLayout(image: GeoTIFFImage, fileSize: number, file: string): Promise<void> {
  const error = (reason: string): InputError => new InputError(reason, { file });
  const bands = image.getSamplesPerPixel();
  if (bands !== 1)
    throw error(
      `the raster has ${bands} bands; keep the one that is meant, as with gdal_translate -b 1`,
    );
  const [width, height] = [image.getTileWidth(), image.getTileHeight()];
  if (!(width * height > 0 && width * height <= MOST_PIXELS && image.getBitsPerSample() <= 64))
    throw error(
      `a block has ${width} by ${height} pixels; it needs from 1 to ${MOST_PIXELS}, of at most 64 bits`,
    );
  const kind = image.isTiled ? 'Tile' : 'Strip';
  const offsets = (await image.fileDirectory.loadValue(`${kind}Offsets`)) ?? [];
  const lengths = (await image.fileDirectory.loadValue(`${kind}ByteCounts`)) ?? [];
  const blocks = Math.ceil(image.getWidth() / width) * Math.ceil(image.getHeight() / height);
  if (!(blocks > 0) || offsets.length !== blocks || lengths.length !== blocks)
    throw error(
      `${image.getWidth()} by ${image.getHeight()} pixels need ${blocks} blocks, but the file lists ${offsets.length}`,
    );
  for (let block = 0; block < blocks; block++) {
    const end = Number(offsets[block]) + Number(lengths[block]);
    if (!(end <= fileSize))
      throw error(`at byte ${fileSize}: the file is cut short; its pixels go on to byte ${end}`);
  }
}

interface Placement {
  lattice: Lattice;
  isTopDown: boolean;
}

function placementOf(image: GeoTIFFImage, file: string, world?: string): Placement {
  const directory = image.fileDirectory;
  const [matrix, tie, scale] = (
    ['ModelTransformation', 'ModelTiepoint', 'ModelPixelScale'] as const
  ).map((tag) => directory.getValue(tag));
  let isCentred = image.getGeoKeys()?.GTRasterTypeGeoKey === PIXEL_IS_POINT;
  // In the order of a world file.
  let affine: number[];
  if (tie && scale)
    affine = [scale[0], 0, 0, -scale[1], tie[3] - tie[0] * scale[0], tie[4] + tie[1] * scale[1]];
  else if (matrix) affine = [0, 4, 1, 5, 3, 7].map((at) => matrix[at]);
  else if (world) [affine, isCentred] = [world.trim().split(/\s+/).map(Number), true];
  else
    throw new InputError('the TIFF does not say where it lies, and has no .tfw file beside it', {
      file,
    });

  const [dx, shearY, shearX, stepY, firstX, firstY] = affine;
  if (affine.length !== 6 || !affine.every(Number.isFinite) || dx * stepY === shearX * shearY)
    throw new InputError('the origin or the pixel size is not valid', { file });
  if (!(Math.abs(shearX) + Math.abs(shearY) < 1e-9 * dx))
    throw new InputError(
      'the raster is rotated or mirrored; make it north-up first, as with gdalwarp',
      { file },
    );
  const [columns, rows, shift] = [image.getWidth(), image.getHeight(), isCentred ? 0.5 : 0];
  const y = firstY + ((stepY < 0 ? rows : 0) - shift) * stepY;
  return {
    lattice: { x: firstX - shift * dx, y, dx, dy: Math.abs(stepY), columns, rows },
    isTopDown: stepY < 0,
  };
}

/** From a stored sample to its value. */
function decoderOf(
  image: GeoTIFFImage,
  metadata: Record<string, unknown>,
  file: string,
  auxiliary = '',
): (sample: number) => number {
  const [scale, offset] = [Number(metadata.SCALE ?? 1), Number(metadata.OFFSET ?? 0)];
  if (!Number.isFinite(scale + offset))
    throw new InputError('the scale or the offset is not a number', { file });
  const marker =
    image.fileDirectory.getValue('GDAL_NODATA') ??
    /<NoDataValue[^<>]*>([^<]*)/.exec(auxiliary)?.[1];
  const isSingle = image.getSampleFormat() === 3 && image.getBitsPerSample() === 32;
  const noData = isSingle ? Math.fround(parseFloat(marker ?? '')) : parseFloat(marker ?? '');
  const gaps = new Set(marker === undefined && scale === 1 ? USUAL_NO_DATA : [noData]);
  return (sample) => (gaps.has(sample) || isImplausible(sample) ? NaN : sample * scale + offset);
}

function metresIn(unit: string): number | undefined {
  if (/^(m|met(er|re)s?)$/i.test(unit)) return 1;
  return /f(oo|ee)?t/i.test(unit) ? FOOT : undefined;
}

async function readWindow(
  library: typeof import('geotiff'),
  image: GeoTIFFImage,
  { lattice, isTopDown }: Placement,
  { column, row, columns, rows }: Window,
  decode: (sample: number) => number,
): Promise<Float64Array> {
  const top = isTopDown ? lattice.rows - row - rows : row;
  const [samples] = await image.readRasters({
    window: [column, top, column + columns, top + rows],
    pool: blockDecoder(library, image),
  });
  const values = new Float64Array(columns * rows);
  for (let line = 0; line < rows; line++) {
    const [from, to] = [line * columns, (isTopDown ? rows - 1 - line : line) * columns];
    for (let i = 0; i < columns; i++) values[to + i] = decode(samples[from + i]);
  }
  return values;
}

function projectionOf(image: GeoTIFFImage): Projection | undefined {
  const keys = image.getGeoKeys();
  if (!keys || Object.keys(keys).every((key) => key === 'GTRasterTypeGeoKey')) return undefined;
  const directory = image.fileDirectory;
  const doubles = directory.getValue('GeoDoubleParams');
  // GeoTIFF 1.1 may leave the unit to the EPSG code. The system's name then tells of feet.
  const [name] = String(keys.PCSCitationGeoKey ?? keys.GTCitationGeoKey).split(' + ');
  const isInFeet = /\(ft(US)?\)|_Feet/i.test(name);
  const code = keys.ProjectedCSTypeGeoKey as number | undefined;
  return {
    metresPerUnit:
      METRES_IN[keys.ProjLinearUnitsGeoKey as number] ??
      snapToFoot(Number(keys.ProjLinearUnitSizeGeoKey) || (isInFeet ? FOOT : 1)),
    epsg: code && code !== USER_DEFINED ? code : undefined,
    geoKeys: {
      directory: Array.from(directory.getValue('GeoKeyDirectory') ?? []),
      doubles: doubles && Array.from(doubles),
      text: directory.getValue('GeoAsciiParams'),
    },
  };
}
