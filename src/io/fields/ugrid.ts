import { FOOT, type Projection, isWellKnownText } from '../projection.js';
import { type Attributes, type Variable, formatNetcdf } from './netcdf.js';
import { type Drawing, type SnapshotSeries, safeNames } from './snapshots.js';

/** QGIS looks for the projection under this name. */
const MAPPING = 'projected_coordinate_system';
/** QGIS joins two variables into a vector by these endings. */
const COMPONENTS = new Map([
  ['u', 'flow velocity, x-component'],
  ['v', 'flow velocity, y-component'],
]);

const integer = (value: number): Int32Array => Int32Array.of(value);

function scalar(name: string, attributes: Attributes): Variable {
  return { name, dimensions: [], attributes, values: [integer(0)] };
}

/** A series on a mesh, by the UGRID 1.0 and CF conventions. Cells are faces in 2D, and edges in 1D. */
export function formatUgrid(
  drawing: Drawing,
  { name, times, units, frames, epoch }: SnapshotSeries,
): Uint8Array {
  const { dimension, cells, projection } = drawing;
  const [mesh, location] = [`mesh${dimension}d`, dimension === 1 ? 'edge' : 'face'];
  const [nodeAxis, cellAxis, cornerAxis] = ['nodes', `${location}s`, 'corners'].map(
    (what) => `n_${what}`,
  );
  const mostCorners = cells.reduce((most, { length }) => Math.max(most, length), 0);
  const corners = new Int32Array(cells.length * mostCorners).fill(-1);
  cells.forEach((nodes, cell) => corners.set(nodes, cell * mostCorners));

  const scale = projection?.metresPerUnit ?? 1;
  const coordinates = (place: string, along: string, both: Float64Array[]): Variable[] =>
    ['x', 'y'].map((axis, i) => ({
      name: `${mesh}_${place}_${axis}`,
      dimensions: [along],
      attributes: {
        standard_name: `projection_${axis}_coordinate`,
        units: scale === 1 ? 'm' : scale === FOOT ? 'ft' : `${scale} m`,
      },
      values: [both[i]],
    }));
  const mapping = gridMapping(projection);
  const centres = `${mesh}_${location}_x ${mesh}_${location}_y`;
  const geometry: Variable[] = [
    scalar(mesh, {
      cf_role: 'mesh_topology',
      long_name: 'mesh',
      topology_dimension: integer(dimension),
      node_coordinates: `${mesh}_node_x ${mesh}_node_y`,
      node_dimension: nodeAxis,
      [`${location}_node_connectivity`]: `${mesh}_${location}_nodes`,
      [`${location}_dimension`]: cellAxis,
      [`${location}_coordinates`]: centres,
    }),
    ...coordinates('node', nodeAxis, [drawing.x, drawing.y]),
    ...coordinates(location, cellAxis, [drawing.centreX, drawing.centreY]),
    {
      name: `${mesh}_${location}_nodes`,
      dimensions: [cellAxis, cornerAxis],
      attributes: {
        cf_role: `${location}_node_connectivity`,
        start_index: integer(0),
        _FillValue: dimension === 1 ? undefined : integer(-1),
      },
      values: [corners],
    },
    ...(mapping ? [scalar(MAPPING, mapping)] : []),
    {
      name: 'time',
      dimensions: ['time'],
      attributes: {
        standard_name: 'time',
        units: `seconds since ${referenceTime(epoch)}`,
        calendar: 'standard',
      },
      values: times.map((time) => Float64Array.of(time)),
    },
  ];

  const clean = (text: string): string => text.replace(/\W/g, '_').replace(/^(?![a-z])/i, 'field_');
  const names = safeNames(
    Object.keys(frames[0]),
    clean,
    geometry.map((variable) => variable.name),
  );
  const isVector = names.has('u') && names.has('v');
  const fields = [...names].map(([quantity, safe]) => ({
    name: safe,
    dimensions: ['time', cellAxis],
    attributes: {
      long_name: (isVector && COMPONENTS.get(quantity)) || quantity,
      units: Object.hasOwn(units, quantity) ? units[quantity] || '1' : undefined,
      mesh,
      location,
      coordinates: centres,
      grid_mapping: mapping && MAPPING,
      _FillValue: Float64Array.of(NaN),
    },
    values: frames.map((frame) => frame[quantity]),
  }));
  return formatNetcdf({
    dimensions: {
      time: times.length,
      [nodeAxis]: drawing.x.length,
      [cellAxis]: cells.length,
      [cornerAxis]: mostCorners,
    },
    unlimited: 'time',
    attributes: { Conventions: 'CF-1.8 UGRID-1.0', title: name, source: 'Thalweg' },
    variables: [...geometry, ...fields],
  });
}

/** In UTC. CF knows no time without a date, so a run without one starts in 1970. */
function referenceTime(epoch = '1970-01-01'): string {
  const hasNoZone = /[T ][\d:.]+$/.test(epoch);
  return new Date(hasNoZone ? `${epoch}Z` : epoch)
    .toISOString()
    .replace('T', ' ')
    .replace(/(\.000)?Z/, '');
}

function gridMapping({ epsg, prj }: Partial<Projection> = {}): Attributes | undefined {
  const wkt = prj && isWellKnownText(prj) ? prj : undefined;
  if (!epsg && !wkt) return undefined;
  return { ...(epsg && { epsg: integer(epsg), EPSG_code: `EPSG:${epsg}` }), wkt, crs_wkt: wkt };
}
