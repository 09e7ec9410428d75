import { InputError } from '../errors.js';
import type { Polygon, Ring } from '../mesh/polygon.js';
import { parseJson } from './json.js';

export interface Feature {
  properties: Record<string, unknown>;
  polygons: Polygon[];
}

type Json = Record<string, unknown>;
const DEEPEST_COLLECTION = 10;

function isObject(value: unknown): value is Json {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** The features of a GeoJSON file (RFC 7946). Each must be an area, or have no geometry. */
export function parseGeoJson(text: string, file: string): Feature[] {
  const root = parseJson(text, file);
  const items = isObject(root) && Array.isArray(root.features) ? root.features : [root];
  const features = items.flatMap((item: unknown, i): Feature[] => {
    const error = (reason: string): InputError =>
      new InputError(`feature ${i + 1}: ${reason}`, { file });
    if (!isObject(item)) throw error('expected an object');
    const geometry = item.type === 'Feature' ? item.geometry : item;
    if (geometry === null) return [];
    const properties = isObject(item.properties) ? item.properties : {};
    return [{ properties, polygons: polygonsOf(geometry, error, 0) }];
  });
  if (features.some(({ polygons }) => polygons.length > 0)) return features;
  throw new InputError('the file has no polygons', { file });
}

function polygonsOf(
  geometry: unknown,
  error: (reason: string) => InputError,
  depth: number,
): Polygon[] {
  const list = (value: unknown): unknown[] => {
    if (Array.isArray(value)) return value;
    throw error('the coordinates are not nested as the type of geometry needs');
  };
  const ring = (value: unknown): Ring => {
    const vertices = list(value).map((position): [number, number] => {
      const [x, y] = list(position);
      if (Number.isFinite(x) && Number.isFinite(y)) return [x as number, y as number];
      throw error('a position must be two numbers');
    });
    if (vertices.length < 3) throw error('a ring needs at least three positions');
    return vertices;
  };
  const { type, coordinates, geometries } = isObject(geometry) ? geometry : ({} as Json);
  if (type === 'Polygon' || type === 'MultiPolygon') {
    return (type === 'Polygon' ? [coordinates] : list(coordinates))
      .map((rings) => list(rings).map(ring))
      .filter((rings) => rings.length > 0);
  }
  if (type === 'GeometryCollection' && depth < DEEPEST_COLLECTION)
    return list(geometries).flatMap((part) => polygonsOf(part, error, depth + 1));
  throw error(
    `expected a Polygon or a MultiPolygon, but found ${typeof type === 'string' ? type : 'no geometry'}`,
  );
}
