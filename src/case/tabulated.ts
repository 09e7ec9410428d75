import type { Written } from '../models/declare.js';
import type { Case, Path } from './case.js';
import { type Records, type Role, convertRecords, readRecords } from './columns.js';
import { unitOfRole } from './column-units.js';

export type Tabulated = Exclude<Written, number | string | ArrayLike<number>>;

/** The rows of a field or a series, from a file or written in place, without its gaps. */
export async function readTabulated(
  source: Case,
  path: Path,
  written: Tabulated,
  axes: readonly Role[],
  unit: string,
): Promise<Records> {
  const names = namesAt(path);
  const records =
    written.file === undefined
      ? inlineRecords(source, path, written, axes, unit)
      : await readRecords(source, path, source.findFile([...path, 'file'], written.file), written, {
          roles: axes,
          names,
          unit,
        });

  if (!records[axes[0]])
    throw records.error(
      undefined,
      `there is no column "${axes[0]}"; name it with columns: { ${axes[0]}: }`,
    );
  const rows = [...records.value.keys()].filter((row) => !Number.isNaN(records.value[row]));
  if (rows.length === 0) throw records.error(undefined, 'there are no values');
  const complete: Records = {
    value: Float64Array.from(rows, (row) => records.value[row]),
    error: (row, reason) => records.error(row === undefined ? row : rows[row], reason),
  };
  for (const axis of axes) {
    const values = records[axis];
    if (!values) continue;
    const blank = rows.find((row) => Number.isNaN(values[row]));
    if (blank !== undefined) throw records.error(blank, `this row has a value but no ${axis}`);
    complete[axis] = Float64Array.from(rows, (row) => values[row]);
  }
  if (complete.x && !complete.y) refuseMap(complete, axes);
  return complete;
}

const COMPONENTS = new Map([
  ['velocity', ['u', 'v']],
  ['discharge', ['qx', 'qy']],
]);

/** The headers that a value goes by: its key, or the name of its component of a vector. */
function namesAt(path: Path): string[] {
  const key = path.findLast((part) => typeof part === 'string' && !/^\d+$/.test(part)) as string;
  const components = path[0] === 'initial' ? COMPONENTS.get(key) : undefined;
  if (!components) return [key];
  return path.at(-1) === key ? [key, components[0]] : [components[Number(path.at(-1))]];
}

/** A profile may have a step, but three values at one x are points of a map whose y was missed. */
function refuseMap({ x, value, error }: Records, axes: readonly Role[]): void {
  const seen = new Map<number, number[]>();
  x!.forEach((position, row) => {
    const values = seen.get(position) ?? [];
    if (!values.includes(value[row])) values.push(value[row]);
    seen.set(position, values);
    if (values.length < 3) return;
    const advice = axes.includes('y')
      ? 'name the column of y with columns: { y: }'
      : 'pick one line with where:';
    throw error(
      row,
      `this is the third value at x = ${position}, so the table is no profile; ${advice}`,
    );
  });
}

function inlineRecords(
  source: Case,
  path: Path,
  written: Tabulated,
  axes: readonly Role[],
  unit: string,
): Records {
  const { points = [] } = written;
  const error: Records['error'] = (row, reason) =>
    source.error([...path, 'points', ...(row === undefined ? [] : [row])], reason);
  const roles: Role[] = [...axes.slice(0, Math.max((points[0]?.length ?? 0) - 1, 1)), 'value'];
  const ragged = points.findIndex((point) => point.length !== roles.length);
  if (ragged >= 0) throw error(ragged, `expected [${roles.join(', ')}]`);
  const read = (role: Role, at: Path, entry: number | string): number => {
    const scale =
      role === 'value' ? written.unit : role === 'time' ? written.timeUnit : written.lengthUnit;
    if (scale !== undefined && typeof entry === 'string' && Number.isNaN(Number(entry)))
      throw source.error(at, `the points are in ${scale}, so they must be bare numbers`);
    return role === 'time'
      ? source.time(at, entry)
      : source.amount(at, entry, unitOfRole(role, unit));
  };
  const raw = Object.fromEntries(
    roles.map((role, column) => [
      role,
      Float64Array.from(points, (point, row) =>
        read(role, [...path, 'points', row], point[column]),
      ),
    ]),
  );
  return { ...convertRecords(source, path, { ...raw, value: raw.value }, written, unit), error };
}

/** Points along one axis in rising order. Repeated positions keep their order, and make a step. */
export function sortedLine(
  positions: Float64Array,
  values: Float64Array,
): { knots: Float64Array; values: Float64Array } {
  const isFalling = positions.every((position, i) => i === 0 || position <= positions[i - 1]);
  const order = [...positions.keys()].sort(
    (a, b) => positions[a] - positions[b] || (isFalling ? b - a : a - b),
  );
  return {
    knots: Float64Array.from(order, (i) => positions[i]),
    values: Float64Array.from(order, (i) => values[i]),
  };
}

export function formatSpan(low: number, high: number): string {
  return `${Number(low.toPrecision(10))} to ${Number(high.toPrecision(10))}`;
}
