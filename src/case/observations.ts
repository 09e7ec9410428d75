import type { Path } from './case.js';
import { isCellList, readCellList } from './cell-list.js';
import { type Records, type Role, convertRecords, readRecords } from './columns.js';
import {
  type Sample,
  type Surroundings,
  defaultTime,
  describeExtent,
  isDuring,
  placeAt,
  statedSample,
} from './samples.js';
import type { ObservationSettings } from './schema.js';
import { formatSpan } from './tabulated.js';

export interface Measurement extends Sample {
  value: number;
  sigma: number;
  /** False if sigma is the default. */
  hasSigma: boolean;
  isHeldOut: boolean;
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
  const stated = statedSample(surroundings, path, settings);
  const { relativeSigma } = settings;
  const share =
    relativeSigma === undefined
      ? 0
      : source.positiveAmount([...path, 'relativeSigma'], relativeSigma, '');
  const sigma =
    share && settings.sigma === undefined
      ? 0
      : source.positiveAmount([...path, 'sigma'], settings.sigma ?? 1, unit);
  const [from, to] = settings.window?.map((time) => source.time([...path, 'window'], time)) ?? [
    -Infinity,
    Infinity,
  ];
  if (from > to) throw source.error([...path, 'window'], 'the window ends before it starts');
  const holdsOut = holdOutRule(surroundings, path, settings);

  const kept: Measurement[] = [];
  const outside = { mesh: 0, run: 0 };
  const tables = await recordsOf(surroundings, path, settings, unit);
  for (const message of overruled(surroundings, settings, stated, tables)) warn(message);
  for (const records of tables) {
    const absent = (['x', 'y'] as const).find(
      (axis) => !records[axis] && stated[axis] === undefined,
    );
    if (absent) throw source.error(path, `say where, with at or a column "${absent}"`);
    if (Boolean(records.x2) !== Boolean(records.y2))
      throw source.error(path, 'the far end of a section needs both x2 and y2');
    if (!records.time && stated.time === undefined && timing.averageFrom === undefined) {
      warn('no time is given, so the values are compared with the end of the run');
    }
    records.value.forEach((value, row) => {
      if (Number.isNaN(value)) return;
      const entry = (role: Role): number | undefined => {
        if (Number.isNaN(records[role]?.[row]))
          throw records.error(row, `this row has a value but no ${role}`);
        return records[role]?.[row];
      };
      const ownSigma = records.sigma?.[row] ?? NaN;
      if (ownSigma <= 0) throw records.error(row, 'sigma must be above zero');
      const total = Math.hypot(ownSigma || sigma, share * value);
      if (total === 0)
        throw records.error(row, 'a value of zero needs a sigma beside relativeSigma');
      const recorded = entry('time');
      if (recorded !== undefined && (recorded < from || recorded > to)) return;
      const time = Number.isNaN(stated.time)
        ? NaN
        : (recorded ?? stated.time ?? defaultTime(timing));
      const points = [[entry('x') ?? stated.x!, entry('y') ?? stated.y!]];
      if (records.x2) points.push([entry('x2')!, entry('y2')!]);
      const place =
        (records.x || records.y) && !settings.section ? placeAt(mesh, points) : (stated as Sample);
      if (!place) outside.mesh++;
      else if (!isDuring(timing, time)) outside.run++;
      else {
        const hasSigma = ownSigma > 0 || share > 0 || settings.sigma !== undefined;
        const isHeldOut = holdsOut(kept.length, time);
        kept.push({ ...place, time, value, sigma: total, hasSigma, isHeldOut });
      }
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

/** `at` and `time` only stand in for missing columns, so one that no row follows is likely a slip. */
function overruled(
  { mesh }: Surroundings,
  settings: ObservationSettings,
  stated: Partial<Sample>,
  tables: Records[],
): string[] {
  const rolesOf = { at: (['x', 'y'] as const).slice(0, mesh.dimension), time: ['time'] as const };
  return (['at', 'time'] as const).flatMap((key) => {
    const roles = [...rolesOf[key]];
    const differs = (role: 'x' | 'y' | 'time'): boolean =>
      tables.some((table) => table[role]!.some((value) => isApart(value, stated[role]!)));
    const isUnused = tables.every((table) => roles.every((role) => table[role]));
    if (settings[key] === undefined || !isUnused || !roles.some(differs)) return [];
    const names = roles.join(' and ');
    return `${key} is not used, since the values come with their own ${names}; remove the one that is wrong`;
  });
}

/** Beyond the round-off of converting units. False if either is NaN. */
function isApart(a: number, b: number): boolean {
  return Math.abs(a - b) > 1e-12 * Math.abs(b);
}

function holdOutRule(
  { source }: Surroundings,
  path: Path,
  { holdOut = false }: ObservationSettings,
): (index: number, time: number) => boolean {
  if (typeof holdOut === 'boolean') return () => holdOut;
  const { every = Infinity, after } = holdOut;
  const last = after === undefined ? Infinity : source.time([...path, 'holdOut', 'after'], after);
  return (index, time) => (index + 1) % every === 0 || time > last;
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
    // The values of arrival times are the times.
    if (settings.statistic === 'arrival') roles.shift();
    const names = settings.statistic ? [settings.statistic, quantity, 'time'] : [quantity];
    const all: Records[] = [];
    for (const [index, name] of [file].flat().entries()) {
      const found = source.findFile(
        [...path, 'file', ...(Array.isArray(file) ? [index] : [])],
        name,
      );
      all.push(
        isCellList(found)
          ? await readCellList(source, path, found, settings, unit, mesh)
          : await readRecords(source, path, found, settings, { roles, names, unit }),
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
