import type { GeoTIFFImage } from 'geotiff';
import { InputError } from '../../errors.js';
import type { Lattice } from '../../mesh/mesh.js';
import { FOOT, type Projection, degreesError, snapToFoot } from '../projection.js';
import { MOST_PIXELS, type Raster, type Window, isImplausible } from './raster.js';
import { checkTiffStructure } from './tiff-structure.js';

/** Codes of the GeoTIFF standard. */
const [GEOGRAPHIC, PIXEL_IS_POINT, USER_DEFINED] = [2, 2, 32767];
const METRES_IN: Record<number, number> = { 9001: 1, 9002: FOOT, 9003: FOOT, 9036: 1000 };

/** The first image of a GeoTIFF. `world` is the text of a world file, for a TIFF without tags. */
export async function parseGeoTiff(
  bytes: Uint8Array,
  file: string,
  world?: string,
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
  checkTiffStructure(bytes, file);
  const { fromArrayBuffer } = await import('geotiff');
  return guarded(async () => {
    const isWhole = bytes.length === bytes.buffer.byteLength;
    const buffer = (isWhole ? bytes : new Uint8Array(bytes)).buffer as ArrayBuffer;
    const image = await (await fromArrayBuffer(buffer)).getImage();
    await checkLayout(image, bytes.length, file);
    const keys = image.getGeoKeys() ?? {};
    const isGeographic =
      keys.GeographicTypeGeoKey && !keys.GTModelTypeGeoKey && !keys.ProjectedCSTypeGeoKey;
    if (keys.GTModelTypeGeoKey === GEOGRAPHIC || isGeographic) throw degreesError(file);
    const placement = placementOf(image, file, world);
    const metadata = (await image.getGDALMetadata(0)) ?? {};
    const decode = decoderOf(image, metadata, file);
    const unit = String(metadata.UNITTYPE ?? '');
    const stated = /^(m|met(er|re)s?)$/i.test(unit)
      ? 1
      : /f(oo|ee)?t/i.test(unit)
        ? FOOT
        : undefined;
    return {
      lattice: placement.lattice,
      projection: projectionOf(image),
      metresPerValue: stated ?? METRES_IN[keys.VerticalUnitsGeoKey as number],
      read: (window) => guarded(() => readWindow(image, placement, window, decode)),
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
): (sample: number) => number {
  const [scale, offset] = [Number(metadata.SCALE ?? 1), Number(metadata.OFFSET ?? 0)];
  if (!Number.isFinite(scale + offset))
    throw new InputError('the scale or the offset is not a number', { file });
  const marker = parseFloat(image.fileDirectory.getValue('GDAL_NODATA') ?? '');
  const isSingle = image.getSampleFormat() === 3 && image.getBitsPerSample() === 32;
  const noData = isSingle ? Math.fround(marker) : marker;
  return (sample) => (sample === noData || isImplausible(sample) ? NaN : sample * scale + offset);
}

async function readWindow(
  image: GeoTIFFImage,
  { lattice, isTopDown }: Placement,
  { column, row, columns, rows }: Window,
  decode: (sample: number) => number,
): Promise<Float64Array> {
  const top = isTopDown ? lattice.rows - row - rows : row;
  const [samples] = await image.readRasters({
    window: [column, top, column + columns, top + rows],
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
  const code = keys.ProjectedCSTypeGeoKey as number | undefined;
  return {
    metresPerUnit:
      METRES_IN[keys.ProjLinearUnitsGeoKey as number] ??
      snapToFoot(Number(keys.ProjLinearUnitSizeGeoKey) || 1),
    epsg: code && code !== USER_DEFINED ? code : undefined,
    geoKeys: {
      directory: Array.from(directory.getValue('GeoKeyDirectory') ?? []),
      doubles: doubles && Array.from(doubles),
      text: directory.getValue('GeoAsciiParams'),
    },
  };
}
