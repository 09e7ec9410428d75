import type { Case, Path } from './case.js';
import type { Region } from './mesh-schema.js';
import { type RegionOptions, readRegion } from './regions.js';
import type { Sites } from './sites.js';

const FILE_NAME = /\.(csv|tsv|txt|xyz?|dat|xlsx|json|geojson|asc|tiff?)$/i;

/** 1 for each site that the case's mask or obstacles remove; undefined if it has neither. */
export async function readMask(
  source: Case,
  sitesOf: () => Sites,
  options?: RegionOptions,
): Promise<Uint8Array | undefined> {
  const { mask, obstacles = [] } = source.settings.mesh;
  const regions = obstacles.map((region, i): [Path, Region] => [['mesh', 'obstacles', i], region]);
  if (mask !== undefined) regions.push([['mesh', 'mask'], mask]);
  if (regions.length === 0) return undefined;
  const sites = sitesOf();
  const removed = new Uint8Array(sites.x.length);
  for (const [path, region] of regions) {
    if (sites.dimension === 1) throw source.error(path, 'only a 2D mesh can leave cells out');
    if (typeof region === 'string' && FILE_NAME.test(region))
      throw source.error(path, `write a file among the obstacles, as { file: ${region} }`);
    const holds = await readRegion(source, path, region, sites, options);
    if (path[1] === 'obstacles' && !holds.includes(1))
      throw source.error(
        path,
        'the obstacle holds the centre of no cell, so it would have no effect; use finer cells',
      );
    holds.forEach((isInside, site) => (removed[site] |= isInside));
  }
  if (removed.includes(0)) return removed;
  throw source.error(['mesh'], 'the mask and the obstacles leave no cell');
}
