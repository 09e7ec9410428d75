import { InputError } from '../errors.js';
import { type MeshFormat, readLiquidBoundaries, readMeshFile } from '../io/meshes/index.js';
import { MOST_ELEMENTS, type MeshFile } from '../io/meshes/mesh-file.js';
import { extentOf } from '../mesh/polygon.js';
import { createUnstructured } from '../mesh/unstructured.js';
import type { Case } from './case.js';
import { fileReading } from './file-reading.js';
import { cornerMeans } from './mesh-field.js';
import { readMask } from './mesh-mask.js';
import type { Terrain } from './mesh.js';
import type { Sites } from './sites.js';
import { type Zones, withoutEmptyZones } from './zones.js';

export async function fileTerrain(
  source: Case,
  file: string,
  format: MeshFormat,
): Promise<Terrain> {
  const given = await readMeshFile(file, format);
  if (format === 'selafin') {
    if (!given.z && source.data.bed === undefined) {
      const others = [...(given.variables?.keys() ?? [])].join(', ') || 'the mesh';
      throw source.error(
        ['mesh', 'file'],
        `${file} has no BOTTOM or FOND, only ${others}; give a bed`,
      );
    }
    const { cli } = source.settings.mesh;
    given.boundaries = await readLiquidBoundaries(
      given,
      file,
      cli && source.findFile(['mesh', 'cli'], cli),
    );
  }
  const stated = fileReading(source, ['mesh'], source.settings.mesh, 'm');
  const metresPerUnit = stated.lengthFactor ?? given.metresPerUnit ?? 1;
  const factor = stated.factor ?? metresPerUnit;
  const [x, y] = [given.x, given.y].map((values) => values.map((value) => value * metresPerUnit));
  const levels = given.bed ?? (given.z && cornerMeans(given.cells, given.z));
  const bed = levels?.map((level) => level * factor + stated.offset);
  const terrain = await terrainOf(source, { ...given, x, y, bed, metresPerUnit }, file);
  return { ...terrain, projection: { metresPerUnit } };
}

export async function inlineTerrain(source: Case): Promise<Terrain> {
  const { nodes = [], elements: cells = [] } = source.settings.mesh;
  if (cells.length > MOST_ELEMENTS)
    throw source.error(['mesh', 'elements'], `a mesh may have at most ${MOST_ELEMENTS} elements`);
  const ragged = nodes.findIndex((node) => node.length !== nodes[0].length);
  if (ragged >= 0)
    throw source.error(['mesh', 'nodes', ragged], 'either every node has a z, or none has');
  cells.forEach((corners, cell) => {
    const path = ['mesh', 'elements', cell];
    if (corners.some((node) => node >= nodes.length))
      throw source.error(path, `corners count from 0, and there are ${nodes.length} nodes`);
    if (new Set(corners).size < corners.length)
      throw source.error(path, 'the element repeats a corner');
  });
  const [x, y, z] = [0, 1, 2].map((axis) => Float64Array.from(nodes, (node) => node[axis]));
  const bed = nodes[0].length > 2 ? cornerMeans(cells, z) : undefined;
  return terrainOf(source, { x, y, cells, bed, boundaries: new Map(), materials: new Map() });
}

async function terrainOf(source: Case, given: MeshFile, file?: string): Promise<Terrain> {
  const { x, y } = given;
  const centres = (): Sites => ({
    dimension: 2,
    x: cornerMeans(given.cells, x),
    y: cornerMeans(given.cells, y),
    extent: extentOf(Array.from(x, (nodeX, node) => [nodeX, y[node]])),
    metresPerMapUnit: given.metresPerUnit,
  });
  const materials = materialsOf(given);
  const removed = await readMask(source, centres, { materials });
  const isKept = (_: unknown, cell: number): boolean => !removed?.[cell];

  const keyOf = (one: number, other: number): number =>
    Math.min(one, other) * x.length + Math.max(one, other);
  const nameOfSide = new Map<number, string>();
  for (const [name, sides] of largestFirst(given.boundaries))
    for (const [from, to] of sides) nameOfSide.set(keyOf(from, to), name);
  const nameOf = (from: number, to: number): string | undefined => nameOfSide.get(keyOf(from, to));
  try {
    return {
      mesh: createUnstructured({ x, y, cells: given.cells.filter(isKept), nameOf }),
      bed: given.bed?.filter(isKept),
      materials:
        materials && withoutEmptyZones({ ...materials, ofCell: materials.ofCell.filter(isKept) }),
    };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw file
      ? new InputError(error.reason, { file })
      : source.error(['mesh', 'elements'], error.reason);
  }
}

/** Where groups overlap, the smaller is the more telling name, so it is applied last. */
function largestFirst<Member>(groups: Map<string, Member[]>): [string, Member[]][] {
  return [...groups].reverse().sort(([, one], [, other]) => other.length - one.length);
}

function materialsOf({ cells, materials }: MeshFile): Zones | undefined {
  if (materials.size === 0) return undefined;
  const names = [...materials.keys()];
  if (names.every((name) => /^\d+$/.test(name))) names.sort((a, b) => Number(a) - Number(b));
  const zoneOf = new Map(names.map((name, zone) => [name, zone]));
  const ofCell = new Int32Array(cells.length).fill(-1);
  for (const [name, members] of largestFirst(materials))
    for (const cell of members) ofCell[cell] = zoneOf.get(name)!;
  return { names, ofCell };
}
