import { lineStencil } from '../inverse/basis.js';
import { isMesh, isRaster, spatialFormatOf } from '../io/spatial-format.js';
import { type Mesh, describeCell } from '../mesh/mesh.js';
import { scatteredInterpolator } from '../mesh/scattered.js';
import type { Written } from '../models/declare.js';
import { gaussRule } from '../schemes/grid/polynomials.js';
import type { Case, Path } from './case.js';
import { isCellList, readCellList } from './cell-list.js';
import type { Records } from './columns.js';
import { evaluateExpression } from './expression.js';
import { meshField } from './mesh-field.js';
import { rasterField } from './rasters.js';
import { type Sites, coordinatesOf } from './sites.js';
import { type Tabulated, formatSpan, readTabulated, sortedLine } from './tabulated.js';
import { parseAmount } from './units.js';
import type { Zones } from './zones.js';

/** A value for every site, or a single one if the field is written as a number. */
export async function readField(
  source: Case,
  path: Path,
  written: Written,
  unit: string,
  sites: Sites,
  zones?: Zones,
): Promise<Float64Array> {
  if (typeof written === 'number') return Float64Array.of(written);
  if (typeof written === 'string') {
    return source.within(path, () => {
      const amount = parseAmount(written, unit);
      return amount === undefined
        ? evaluateExpression(written, coordinatesOf(sites)).dataSync()
        : Float64Array.of(amount);
    });
  }
  if ('length' in written) {
    if (written.length === sites.x.length) return Float64Array.from(written);
    throw source.error(
      path,
      `the list has ${written.length} values, but the mesh has ${sites.x.length} cells`,
    );
  }
  if (written.zones) return zonedField(source, path, written, unit, sites, zones);
  if (written.file !== undefined) {
    const file = source.findFile([...path, 'file'], written.file);
    if (isCellList(file))
      return (await readCellList(source, path, file, written, unit, sites)).value;
    const format = await spatialFormatOf(file);
    if (isMesh(format)) return meshField(source, path, file, format, written, unit, sites);
    if (isRaster(format)) return rasterField(source, path, file, format, written, unit, sites);
  }
  const records = await readTabulated(
    source,
    path,
    written,
    sites.dimension === 1 ? ['x'] : ['x', 'y'],
    unit,
  );
  const valueAt = records.y
    ? scatteredInterpolator({ x: records.x!, y: records.y, values: records.value })
    : profile(records);
  return sites.x.map((x, site) => {
    const value = valueAt(x, sites.y[site]);
    if (value !== undefined) return value;
    const extents = (['x', 'y'] as const).flatMap((axis) => {
      const sorted = records[axis]?.toSorted();
      return sorted
        ? `${axis} from ${formatSpan(sorted[0], sorted.at(-1)!)} against the mesh's ${formatSpan(...sites.extent[axis])}`
        : [];
    });
    throw source.error(
      path,
      `the points do not reach ${describeCell(sites, site)}: they cover ${extents.join(', and ')}`,
    );
  });
}

/** The mean over each cell of a grid of a field that `read` gives at any sites. */
export async function cellMeans(
  mesh: Mesh,
  read: (sites: Sites) => Promise<Float64Array>,
): Promise<Float64Array> {
  const centres = await read(mesh);
  if (!mesh.grid || centres.length === 1) return centres;
  const { dx, dy } = mesh.grid;
  const means = centres.slice();
  const { places, weights } = gaussRule(5);
  const points = places.map((place, i) => [place, weights[i]]);
  for (const [across, ofRow] of mesh.dimension === 2 ? points : [[0, 1]]) {
    for (const [along, ofColumn] of points) {
      const [x, y] = [mesh.x.map((at) => at + along * dx), mesh.y.map((at) => at + across * dy)];
      const values = await read({ ...mesh, x, y });
      values.forEach((value, cell) => (means[cell] += ofRow * ofColumn * (value - centres[cell])));
    }
  }
  return means;
}

function profile(records: Records): (x: number) => number | undefined {
  const { knots, values } = sortedLine(records.x!, records.value);
  const [first, last] = [knots[0], knots.at(-1)!];
  const spacing = (last - first) / (knots.length - 1);
  // Evenly spaced points are taken for cell centres, which stand for half a cell on either side.
  const areCentres =
    knots.length > 3 &&
    knots.every((knot, i) => Math.abs(knot - first - i * spacing) < 1e-3 * spacing);
  const margin = (areCentres ? spacing / 2 : 0) + 1e-9 * (last - first);
  return (x) => {
    if (x < first - margin || x > last + margin) return undefined;
    return lineStencil(knots, x).reduce(
      (total, [knot, weight]) => total + weight * values[knot],
      0,
    );
  };
}

function zonedField(
  source: Case,
  path: Path,
  written: Tabulated,
  unit: string,
  sites: Sites,
  zones?: Zones,
): Float64Array {
  const names = zones?.names ?? [];
  const byZone = new Map(
    Object.entries(written.zones ?? {}).map(([name, value]) => {
      const at = [...path, 'zones', name];
      if (!names.includes(name))
        throw source.error(
          at,
          `there is no such zone; the zones are ${names.join(', ') || 'none'}`,
        );
      return [names.indexOf(name), source.amount(at, value, unit)];
    }),
  );
  const elsewhere =
    written.default === undefined
      ? undefined
      : source.amount([...path, 'default'], written.default, unit);
  return sites.x.map((_, site) => {
    const value = byZone.get(zones?.ofCell[site] ?? -1) ?? elsewhere;
    if (value !== undefined) return value;
    throw source.error(
      path,
      `no zone gives a value at ${describeCell(sites, site)}; add one, or a default`,
    );
  });
}
