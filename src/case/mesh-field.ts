import { type MeshFormat, readMeshFile } from '../io/meshes/index.js';
import { type Outline, describeCell } from '../mesh/mesh.js';
import { extentOf } from '../mesh/polygon.js';
import { scatteredInterpolator } from '../mesh/scattered.js';
import type { Case, Path } from './case.js';
import { fileReading } from './file-reading.js';
import { type Sites, compareExtents } from './sites.js';
import type { Tabulated } from './tabulated.js';

/** The mean of each cell's corners. */
export function cornerMeans(cells: Outline['cells'], atNodes: Float64Array): Float64Array {
  return Float64Array.from(cells, (corners) => {
    const first = atNodes[corners[0]];
    return first + corners.reduce((sum, node) => sum + (atNodes[node] - first), 0) / corners.length;
  });
}

/** A field from a mesh file: its elevations for the bed, or the variable that `columns.value` names. */
export async function meshField(
  source: Case,
  path: Path,
  file: string,
  format: MeshFormat,
  written: Tabulated,
  unit: string,
  sites: Sites,
): Promise<Float64Array> {
  if (sites.dimension === 1) throw source.error(path, `${file} needs a 2D mesh`);
  const given = await readMeshFile(file, format);
  const variables = given.variables ?? new Map<string, Float64Array>();
  const wanted = written.columns?.value || undefined;
  const names = [...variables.keys()];
  const isElevation =
    wanted === undefined && (path.at(-1) === 'bed' || names.length === 0) && unit === 'm';
  const name = typeof wanted === 'number' ? names[wanted - 1] : wanted?.toUpperCase();
  const atNodes = isElevation ? given.z : variables.get(name ?? '');
  if (!atNodes) {
    const reason = `name a variable of ${file} with columns: { value: }; it has ${names.join(', ') || 'none'}`;
    throw source.error(path, reason);
  }
  const reading = fileReading(source, path, written, unit);
  const scale = reading.lengthFactor ?? given.metresPerUnit ?? sites.metresPerMapUnit ?? 1;
  const [x, y] = [given.x, given.y].map((values, axis) =>
    values.map((value) => value * scale + reading.shift[axis]),
  );
  const { factor = isElevation ? scale : 1, offset, isGap } = reading;
  const inCells = isElevation ? given.bed : undefined;
  if (isGap && (inCells ?? atNodes).some(isGap))
    throw source.error(
      [...path, 'missing'],
      `${file} has gaps, and a mesh needs a value everywhere`,
    );

  const [centreX, centreY] = [x, y].map((values) => cornerMeans(given.cells, values));
  const own = sites.grid ? undefined : sites.outline?.();
  const coincides = (ours: Float64Array, theirs: Float64Array): boolean =>
    cornerMeans(own!.cells, ours).every((at, cell) => Math.abs(at - theirs[cell]) < 1e-6);
  if (
    own?.cells.length === given.cells.length &&
    coincides(own.x, centreX) &&
    coincides(own.y, centreY)
  )
    return (inCells ?? cornerMeans(given.cells, atNodes)).map((value) => value * factor + offset);

  const valueAt = scatteredInterpolator(
    inCells ? { x: centreX, y: centreY, values: inCells } : { x, y, values: atNodes },
  );
  return sites.x.map((atX, site) => {
    const value = valueAt(atX, sites.y[site]);
    if (value !== undefined) return value * factor + offset;
    const extent = extentOf(Array.from(x, (nodeX, node) => [nodeX, y[node]]));
    throw source.error(
      path,
      `${file} does not reach ${describeCell(sites, site)}: it has ${compareExtents(extent, sites.extent)}`,
    );
  });
}
