import { InputError } from '../errors.js';

/**
 * The US survey foot is taken for this one too. They differ by two parts in a million, which is
 * nothing in a length, and files in either then stay on top of each other.
 */
export const FOOT = 0.3048;

/** How the files of a model are tied to the earth. It is carried along, and never applied. */
export interface Projection {
  /** Metres in one unit of the map's coordinates. */
  metresPerUnit: number;
  epsg?: number;
  /** The text of a .prj file. */
  prj?: string;
  /** The three tags in which a GeoTIFF holds its keys. */
  geoKeys?: { directory: number[]; doubles?: number[]; text?: string };
}

export function degreesError(file: string): InputError {
  return new InputError(
    'the coordinates are degrees of longitude and latitude; project the raster to metres first, as with gdalwarp -t_srs',
    { file },
  );
}

export function snapToFoot(metres: number): number {
  return Math.abs(metres / FOOT - 1) < 1e-5 ? FOOT : metres;
}

export function isWellKnownText(prj: string): boolean {
  return /^\s*[A-Z_]+\[/i.test(prj);
}

/** A .prj file: well-known text, or the older list of keywords that ArcInfo wrote. */
export function parsePrj(text: string, file: string): Projection {
  const prj = text.trim();
  if (!isWellKnownText(prj)) {
    const entry = (key: string): string =>
      new RegExp(`^[ \\t]*${key}[ \\t]+(\\S+)`, 'im').exec(prj)?.[1].toUpperCase() ?? '';
    if (entry('Projection') === 'GEOGRAPHIC') throw degreesError(file);
    const metresPerUnit = /FEET|FOOT/.test(entry('Units')) ? FOOT : 1;
    const zone = Number(entry('Zone'));
    const isSouth = zone < 0 || Number(entry('Yshift')) === 1e7;
    const isUtm = entry('Projection') === 'UTM' && metresPerUnit === 1;
    return {
      metresPerUnit,
      prj,
      epsg: isUtm ? utmCode(entry('Datum'), Math.abs(zone), isSouth) : undefined,
    };
  }
  if (/GEO[GD]CR?S\[/i.test(prj) && !/PROJCR?S\[/i.test(prj)) throw degreesError(file);
  const [horizontal] = prj.split(/,\s*VERT_?CR?S\[/i);
  const units = [...horizontal.matchAll(/UNIT\["[^"]*",\s*([\d.e+-]+)/gi)];
  const metresPerUnit = snapToFoot(Number(units.at(-1)?.[1]) || 1);
  // The system's own code closes it; a code within a further bracket belongs to a part of it.
  const stated = /(?:AUTHORITY|ID)\["EPSG",\s*"?(\d+)"?\]\s*\]$/i.exec(horizontal.trim());
  const utm = /PROJCR?S\["([^"]{1,40}?)[ _/]+UTM[ _]zone[ _](\d+)([NS])"/i.exec(horizontal);
  const evident =
    utm && metresPerUnit === 1 ? utmCode(utm[1], Number(utm[2]), /s/i.test(utm[3])) : undefined;
  return { metresPerUnit, prj, epsg: stated ? Number(stated[1]) : evident };
}

function utmCode(datum: string, zone: number, isSouth: boolean): number | undefined {
  const name = datum.toUpperCase().replace(/[ _]|19(?=\d\d)/g, '');
  const within = (first: number, last: number, base: number): number | undefined =>
    Number.isInteger(zone) && zone >= first && zone <= last ? base + zone : undefined;
  if (name === 'WGS84') return within(1, 60, isSouth ? 32700 : 32600);
  if (name === 'NAD83' && !isSouth) return within(1, 23, 26900);
  if (name === 'ETRS89' && !isSouth) return within(28, 37, 25800);
  return undefined;
}
