import type { Mesh } from '../mesh/mesh.js';
import type { Stencil } from '../tensor/ops.js';
import type { Case, Path } from './case.js';
import { type Records, type Role, convertRecords, readRecords } from './columns.js';
import type { ObservationSettings } from './schema.js';
import { formatSpan } from './tabulated.js';
import type { Timing } from './timing.js';

/** A place and a time at which a quantity is wanted. */
export interface Sample {
  time: number;
  x: number;
  y: number;
  stencil: Stencil;
}

export interface Measurement extends Sample {
  value: number;
  sigma: number;
}

export interface Surroundings {
  source: Case;
  mesh: Mesh;
  timing: Timing;
  warn(message: string): void;
}

type Place = Pick<ObservationSettings, 'at' | 'time'>;

/** The coordinates that `at` and `time` give, checked against the mesh and the run. */
function statedPlace(
  { source, mesh, timing }: Surroundings,
  path: Path,
  { at, time }: Place,
): Partial<Sample> {
  const place: Partial<Sample> = mesh.dimension === 1 ? { y: 0 } : {};
  if (at !== undefined) {
    const point = [at].flat().map((value) => source.amount([...path, 'at'], value, 'm'));
    if (point.length !== mesh.dimension) {
      throw source.error(
        [...path, 'at'],
        mesh.dimension === 1 ? 'a 1D mesh takes x alone' : 'a 2D mesh takes [x, y]',
      );
    }
    [place.x, place.y = 0] = point;
    place.stencil = mesh.locate(place.x, place.y);
    if (!place.stencil)
      throw source.error(
        [...path, 'at'],
        `${point.join(', ')} is outside the mesh, which ${describeExtent(mesh)}`,
      );
  }
  if (time !== undefined) {
    place.time = source.time([...path, 'time'], time);
    if (!isDuring(timing, place.time)) {
      throw source.error(
        [...path, 'time'],
        `${place.time} s is outside the run, from ${formatSpan(timing.start, timing.end)} s`,
      );
    }
  }
  return place;
}

function describeExtent({ dimension, extent }: Mesh): string {
  const across = dimension === 2 ? ` and y from ${formatSpan(...extent.y)}` : '';
  return `spans x from ${formatSpan(...extent.x)}${across}`;
}

function isDuring({ start, end }: Timing, time: number): boolean {
  const roundOff = 1e-12 * Math.max(Math.abs(start), Math.abs(end));
  return time >= start - roundOff && time <= end + roundOff;
}

/** One point; at the end of the run unless a time is given. */
export function readSample(surroundings: Surroundings, path: Path, place: Place): Sample {
  const { time = surroundings.timing.end, x, y, stencil } = statedPlace(surroundings, path, place);
  if (!stencil) throw surroundings.source.error(path, 'say where, with at');
  return { time, x: x!, y: y!, stencil };
}

/** The usable records of an observation. Those outside the mesh or the run are counted aloud. */
export async function readMeasurements(
  surroundings: Surroundings,
  name: string,
  settings: ObservationSettings,
  unit: string,
): Promise<Measurement[]> {
  const { source, mesh, timing } = surroundings;
  const path = ['observations', name];
  const warn = (message: string): void => surroundings.warn(`observations.${name}: ${message}`);
  const stated = statedPlace(surroundings, path, settings);
  const sigma = source.positiveAmount([...path, 'sigma'], settings.sigma ?? 1, unit);
  const [from, to] = settings.window?.map((time) => source.time([...path, 'window'], time)) ?? [
    -Infinity,
    Infinity,
  ];
  if (from > to) throw source.error([...path, 'window'], 'the window ends before it starts');

  const kept: Measurement[] = [];
  const outside = { mesh: 0, run: 0 };
  for (const records of await recordsOf(surroundings, path, settings, unit)) {
    const absent = (['x', 'y'] as const).find(
      (axis) => !records[axis] && stated[axis] === undefined,
    );
    if (absent) throw source.error(path, `say where, with at or a column "${absent}"`);
    if (!records.time && stated.time === undefined)
      warn('no time is given, so the values are compared with the end of the run');
    records.value.forEach((value, row) => {
      if (Number.isNaN(value)) return;
      const [time, x, y] = (['time', 'x', 'y'] as const).map((role) => {
        const found = records[role]?.[row] ?? stated[role] ?? timing.end;
        if (Number.isNaN(found)) throw records.error(row, `this row has a value but no ${role}`);
        return found;
      });
      const ownSigma = records.sigma?.[row] ?? NaN;
      if (ownSigma <= 0) throw records.error(row, 'sigma must be above zero');
      if (time < from || time > to) return;
      const stencil = records.x || records.y ? mesh.locate(x, y) : stated.stencil;
      if (!stencil) outside.mesh++;
      else if (!isDuring(timing, time)) outside.run++;
      else kept.push({ time, x, y, stencil, value, sigma: ownSigma || sigma });
    });
  }
  if (outside.mesh)
    warn(`left out ${outside.mesh} record(s) outside the mesh, which ${describeExtent(mesh)}`);
  if (outside.run)
    warn(
      `left out ${outside.run} record(s) outside the run, from ${formatSpan(timing.start, timing.end)} s`,
    );
  if (kept.length === 0) warn('there are no usable values');
  return kept;
}

async function recordsOf(
  { source, mesh }: Surroundings,
  path: Path,
  settings: ObservationSettings,
  unit: string,
): Promise<Records[]> {
  const { file, data, value, quantity } = settings;
  if (file !== undefined) {
    const roles: Role[] =
      mesh.dimension === 1 ? ['time', 'x', 'sigma'] : ['time', 'x', 'y', 'sigma'];
    const all: Records[] = [];
    for (const [index, name] of [file].flat().entries()) {
      const found = source.findFile(
        [...path, 'file', ...(Array.isArray(file) ? [index] : [])],
        name,
      );
      all.push(
        await readRecords(source, path, found, settings, { roles, names: [quantity], unit }),
      );
    }
    return all;
  }
  const columns = data ?? { value: [source.amount([...path, 'value'], value!, unit)] };
  const raw = Object.fromEntries(
    Object.entries(columns).map(([role, values]) => {
      if (values.length === columns.value.length)
        return [role, Float64Array.from(values, (item: number | null) => item ?? NaN)];
      throw source.error(
        [...path, 'data', role],
        `has ${values.length} entries, but value has ${columns.value.length}`,
      );
    }),
  );
  const error: Records['error'] = (row, reason) =>
    source.error([...path, 'data', 'value', row ?? 0], reason);
  return [{ ...convertRecords(source, path, { ...raw, value: raw.value }, settings, unit), error }];
}
