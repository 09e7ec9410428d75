import type { Projection } from '../io/projection.js';
import { openRaster } from '../io/rasters/index.js';
import { isMesh, isRaster, spatialFormatOf } from '../io/spatial-format.js';
import { Physical } from '../models/declare.js';
import type { Case } from './case.js';
import { nameBoundaries } from './mesh-boundaries.js';
import { fileTerrain, inlineTerrain } from './mesh-elements.js';
import { gridTerrain, rasterTerrain } from './mesh-grids.js';
import type { MapMesh } from './sites.js';
import type { Zones } from './zones.js';

/** A mesh, and what its file says besides. */
export interface Terrain {
  mesh: MapMesh;
  /** The file's elevations in each cell: the bed, unless the case gives one. */
  bed?: Float64Array;
  /** The file's zones: those of the case, unless it gives its own. */
  materials?: Zones;
  /** That of the mesh's file, or else of the bed's raster. */
  projection?: Projection;
}

export async function readMesh(source: Case): Promise<Terrain> {
  const terrain = await readTerrain(source);
  const { projection: own } = terrain;
  const metresPerMapUnit = own?.metresPerUnit;
  const mesh = await nameBoundaries(source, { ...terrain.mesh, metresPerMapUnit });
  const isStated = own?.geoKeys ?? own?.prj;
  return { ...terrain, mesh, projection: isStated ? own : ((await bedProjection(source)) ?? own) };
}

async function readTerrain(source: Case): Promise<Terrain> {
  const { mesh } = source.settings;
  if (mesh.nodes) return inlineTerrain(source);
  if (mesh.file === undefined) return gridTerrain(source);
  const file = source.findFile(['mesh', 'file'], mesh.file);
  const format = await spatialFormatOf(file);
  if (mesh.cli !== undefined && format !== 'selafin')
    throw source.error(['mesh', 'cli'], 'only a Selafin mesh has a .cli file');
  if (isRaster(format)) return rasterTerrain(source, file, format);
  if (!isMesh(format)) {
    throw source.error(
      ['mesh', 'file'],
      `${file} is not a Gmsh, 2dm, SRH-2D or Selafin mesh, an ESRI ASCII grid or a GeoTIFF. For points, give a grid and bed: { file: }`,
    );
  }
  const stray = (['x', 'y', 'coarsen', 'missing'] as const).find((key) => mesh[key] !== undefined);
  if (stray)
    throw source.error(['mesh', stray], 'this is only for a raster; a mask trims any mesh');
  return fileTerrain(source, file, format);
}

async function bedProjection(source: Case): Promise<Projection | undefined> {
  const { bed } = source.settings;
  const written = bed instanceof Physical ? bed.written : undefined;
  if (typeof written !== 'object' || 'length' in written || written.file === undefined)
    return undefined;
  const file = source.findFile(['bed', 'file'], written.file);
  const format = await spatialFormatOf(file);
  return isRaster(format) ? (await openRaster(file, format)).projection : undefined;
}
