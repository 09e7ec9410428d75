import { InputError } from '../errors.js';
import { readText } from '../io/files.js';
import { type Feature, parseGeoJson } from '../io/geojson.js';
import { isMesh, isRaster, spatialFormatOf } from '../io/spatial-format.js';
import { type Polygon, type Ring, extentOf, polygonFinder } from '../mesh/polygon.js';
import { broadcast } from '../tensor/tensor.js';
import type { Case, Path } from './case.js';
import { readRecords } from './columns.js';
import { evaluateExpression } from './expression.js';
import type { Region } from './mesh-schema.js';
import { placeRaster, rasterClasses } from './rasters.js';
import { type Sites, compareExtents, coordinatesOf } from './sites.js';
import type { Zones } from './zones.js';

export interface RegionOptions {
  /** The mesh's own zones, from which `class` picks if there is no file. */
  materials?: Zones;
  /** A site this near a polygon's edge counts as inside. */
  margin?: number;
}

/** Which sites a region holds: 1 for those, and 0 for the others. */
export async function readRegion(
  source: Case,
  path: Path,
  region: Region,
  sites: Sites,
  { materials, margin }: RegionOptions = {},
): Promise<Uint8Array> {
  if (typeof region === 'string') {
    const holds = source.within(path, () => evaluateExpression(region, coordinatesOf(sites)));
    return new Uint8Array(
      broadcast(holds, sites.x.length)
        .dataSync()
        .map((value) => (value ? 1 : 0)),
    );
  }
  const inside = (polygons: Polygon[]): Uint8Array => {
    const found = findPolygons(source, path, polygons, sites, margin);
    return new Uint8Array(found.map((polygon) => (polygon < 0 ? 0 : 1)));
  };
  const {
    polygon,
    file: name,
    property,
    class: wanted,
  } = Array.isArray(region) ? { polygon: region } : region;
  if (polygon) {
    const vertex = (pair: (number | string)[], i: number): Ring[number] =>
      pair.map((value) => source.amount([...path, i], value, 'm')) as Ring[number];
    return inside([[polygon.map(vertex)]]);
  }
  const labels = wanted === undefined ? undefined : [wanted].flat().map(String);
  const demandLabels = (names: string[]): void => {
    const stray = labels?.find((label) => !names.includes(label));
    if (stray === undefined) return;
    throw source.error(
      [...path, 'class'],
      `there is no class "${stray}"; there are ${listing(names)}`,
    );
  };
  const among = ({ names, ofCell }: Zones): Uint8Array => {
    demandLabels(names);
    const isWanted = names.map((label) => !labels || labels.includes(label));
    return new Uint8Array(ofCell.map((zone) => (isWanted[zone] ? 1 : 0)));
  };
  if (name === undefined) {
    if (materials) return among(materials);
    throw source.error(path, 'there are no materials to pick a class from here; give a file');
  }

  const file = source.findFile([...path, 'file'], name);
  const format = await spatialFormatOf(file);
  if (isRaster(format)) return among(await readClasses(source, path, file, undefined, sites));
  if (format === 'geojson') {
    const features = await readFeatures(file, sites);
    const names = labels && featureNames(source, path, features, property);
    demandLabels(names ?? []);
    const chosen = features.filter((_, i) => !names || labels.includes(names[i]));
    return inside(chosen.flatMap(({ polygons }) => polygons));
  }
  if (isMesh(format)) throw source.error(path, `${file} is a mesh; give polygons or a raster`);
  demandLabels([]);
  return inside([[await readVertices(source, path, file)]]);
}

/** The zones of a class raster, named by their numbers, or of GeoJSON, named by a property. */
export async function readClasses(
  source: Case,
  path: Path,
  file: string,
  property: string | undefined,
  sites: Sites,
): Promise<Zones> {
  const format = await spatialFormatOf(file);
  if (isRaster(format)) {
    const raster = await placeRaster(file, format, sites.metresPerMapUnit);
    const classes = await rasterClasses(source, path, raster, sites);
    const numbers = [...new Set(classes)].filter(Number.isFinite).sort((a, b) => a - b);
    const zoneOf = new Map(numbers.map((number, zone) => [number, zone]));
    return {
      names: numbers.map(String),
      ofCell: Int32Array.from(classes, (number) => zoneOf.get(number) ?? -1),
    };
  }
  if (format !== 'geojson')
    throw source.error([...path, 'file'], `${file} is neither a raster nor GeoJSON`);
  const features = await readFeatures(file, sites);
  const labels = featureNames(source, path, features, property);
  const names = [...new Set(labels)];
  const zoneOf = new Map(names.map((name, zone) => [name, zone]));
  const zones = features.flatMap(({ polygons }, i) => polygons.map(() => zoneOf.get(labels[i])!));
  const found = findPolygons(
    source,
    path,
    features.flatMap(({ polygons }) => polygons),
    sites,
  );
  return { names, ofCell: found.map((polygon) => zones[polygon] ?? -1) };
}

function listing(names: string[]): string {
  const distinct = [...new Set(names)];
  return distinct.slice(0, 30).join(', ') + (distinct.length > 30 ? ' and more' : '') || 'none';
}

function findPolygons(
  source: Case,
  path: Path,
  polygons: Polygon[],
  sites: Sites,
  margin?: number,
): Int32Array {
  if (sites.dimension === 1)
    throw source.error(path, 'a polygon needs a 2D mesh; give a condition in x');
  const extent = extentOf(polygons.flatMap(([outer]) => outer));
  const isApart = (axis: 'x' | 'y'): boolean =>
    extent[axis][1] < sites.extent[axis][0] || extent[axis][0] > sites.extent[axis][1];
  if (isApart('x') || isApart('y')) {
    throw source.error(
      path,
      `the polygons lie off the mesh, with ${compareExtents(extent, sites.extent)}; they must be in the mesh's own coordinates`,
    );
  }
  const find = polygonFinder(polygons, margin);
  return new Int32Array(sites.x.length).map((_, site) => find(sites.x[site], sites.y[site]));
}

async function readFeatures(
  file: string,
  { metresPerMapUnit: scale = 1 }: Sites,
): Promise<Feature[]> {
  const inMetres = (ring: Ring): Ring => ring.map(([x, y]) => [x * scale, y * scale]);
  return parseGeoJson(await readText(file), file).map(({ properties, polygons }) => ({
    properties,
    polygons: polygons.map((rings) => rings.map(inMetres)),
  }));
}

/** By the property given; else by `name`, by the only property, or by number if there is none. */
function featureNames(source: Case, path: Path, features: Feature[], property?: string): string[] {
  const keys = [...new Set(features.flatMap(({ properties }) => Object.keys(properties)))];
  if (keys.length === 0 && property === undefined) return features.map((_, i) => String(i + 1));
  const wanted = property ?? (keys.length === 1 ? keys[0] : 'name');
  const key = keys.includes(wanted)
    ? wanted
    : keys.find((other) => other.toLowerCase() === wanted.toLowerCase());
  if (key === undefined) {
    throw source.error(
      [...path, 'property'],
      `the features have no property "${wanted}"; choose with property, from ${listing(keys)}`,
    );
  }
  return features.map(({ properties }, i) => {
    const value = properties[key];
    if (['string', 'number', 'boolean'].includes(typeof value) && value !== '')
      return String(value);
    throw source.error(path, `feature ${i + 1} has no "${key}"`);
  });
}

async function readVertices(source: Case, path: Path, file: string): Promise<Ring> {
  const records = await readRecords(
    source,
    path,
    file,
    {},
    { roles: ['x'], names: ['y', 'northing'], unit: 'm' },
  );
  const { x, value: y } = records;
  if (!x) throw new InputError('a table of vertices needs the columns x and y', { file });
  const blank = x.findIndex((value, row) => Number.isNaN(value + y[row]));
  if (blank >= 0) throw records.error(blank, 'a vertex needs both x and y');
  if (x.length < 3) throw records.error(undefined, 'a polygon needs at least three vertices');
  return Array.from(x, (value, row) => [value, y[row]]);
}
