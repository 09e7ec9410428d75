import type { Mesh } from '../mesh/mesh.js';
import type { Case } from './case.js';
import { readRegion } from './regions.js';
import type { MapMesh } from './sites.js';

/** A polygon drawn along the mesh's edge takes in the faces within this distance, in metres. */
const ON_THE_EDGE = 1e-6;

/** Adds the boundaries that the case names. They take their faces from the mesh's own. */
export async function nameBoundaries(source: Case, mesh: MapMesh): Promise<MapMesh> {
  const regions = source.settings.mesh.boundaries ?? {};
  const names = Object.keys(regions);
  if (names.length === 0) return mesh;
  const rename = async (target: Mesh): Promise<Mesh> => {
    const faces = target.boundaryFaces;
    const [x, y] = (['x', 'y'] as const).map((axis) =>
      Float64Array.from(faces, (face) => face[axis]),
    );
    const { dimension, extent, metresPerMapUnit } = mesh;
    const sites = { dimension, extent, metresPerMapUnit, x, y };
    const given = faces.map((): string | undefined => undefined);
    for (const name of names) {
      const path = ['mesh', 'boundaries', name];
      const holds = await readRegion(source, path, regions[name], sites, { margin: ON_THE_EDGE });
      holds.forEach((isInside, face) => isInside && (given[face] ??= name));
      if (given.includes(name)) continue;
      const reason = holds.includes(1)
        ? 'earlier boundaries take all its faces'
        : "it holds the middle of no face on the mesh's edge";
      throw source.error(path, reason);
    }
    const boundaryFaces = faces.map((face, i) => ({
      ...face,
      name: given[i] ?? (names.includes(face.name!) ? undefined : face.name),
    }));
    const [before, after] = [faces, boundaryFaces].map(
      (all) => new Set(all.map(({ name }) => name)),
    );
    const kept = target.boundaryNames.filter((name) => after.has(name) || !before.has(name));
    return { ...target, boundaryFaces, boundaryNames: [...new Set([...kept, ...names])] };
  };
  const renumbered = mesh.renumbered && {
    ...mesh.renumbered,
    mesh: await rename(mesh.renumbered.mesh),
  };
  return { ...(await rename(mesh)), renumbered };
}
