import type { Case } from './case.js';
import type { Terrain } from './mesh.js';
import { readClasses, readRegion } from './regions.js';

export interface Zones {
  names: string[];
  /** Position in `names`, or -1. */
  ofCell: Int32Array;
}

const MOST_ZONES = 10_000;

/** The case's zones; if it has none, the materials of the mesh. */
export async function readZones(source: Case, { mesh, materials }: Terrain): Promise<Zones> {
  const { file, property, ...regions } = source.settings.zones;
  if (materials && Object.keys(source.settings.zones).length === 0) return materials;
  const names = Object.keys(regions);
  const ofCell = new Int32Array(mesh.cellCount).fill(-1);
  for (const [zone, name] of names.entries()) {
    const holds = await readRegion(source, ['zones', name], regions[name], mesh, { materials });
    holds.forEach((isInside, cell) => isInside && ofCell[cell] < 0 && (ofCell[cell] = zone));
    if (!ofCell.includes(zone)) throw source.error(['zones', name], 'the zone holds no cell');
  }
  if (file === undefined && property === undefined) return { names, ofCell };
  if (typeof file !== 'string' || typeof property === 'object')
    throw source.error(
      ['zones'],
      'file must name a file, and property one of its properties; neither can name a zone',
    );

  const classes = await readClasses(
    source,
    ['zones'],
    source.findFile(['zones', 'file'], file),
    property,
    mesh,
  );
  if (classes.ofCell.every((zone) => zone < 0))
    throw source.error(['zones', 'file'], 'no zone of the file holds a cell');
  if (new Set(classes.ofCell).size > MOST_ZONES)
    throw source.error(['zones', 'file'], `there may be at most ${MOST_ZONES} zones`);
  const all = [...new Set([...names, ...classes.names])];
  const zoneOf = new Map(all.map((name, zone) => [name, zone]));
  return withoutEmptyZones({
    names: all,
    ofCell: ofCell.map((zone, cell) =>
      zone < 0 ? (zoneOf.get(classes.names[classes.ofCell[cell]]) ?? -1) : zone,
    ),
  });
}

export function withoutEmptyZones({ names, ofCell }: Zones): Zones {
  const used = [...new Set(ofCell)].filter((zone) => zone >= 0).sort((a, b) => a - b);
  const renumbered = new Map(used.map((zone, position) => [zone, position]));
  return {
    names: used.map((zone) => names[zone]),
    ofCell: ofCell.map((zone) => renumbered.get(zone) ?? -1),
  };
}
