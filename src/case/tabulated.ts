import type { Written } from '../models/declare.js';
import type { Case, Path } from './case.js';
import { type Records, type Role, convertRecords, readRecords } from './columns.js';

export type Tabulated = Exclude<Written, number | string | ArrayLike<number>>;

/** The rows of a field or a series, from a file or written in place, without its gaps. */
export async function readTabulated(
  source: Case,
  path: Path,
  written: Tabulated,
  axes: readonly Role[],
  unit: string,
): Promise<Records> {
  const names = path.filter((key) => typeof key === 'string').slice(-1);
  if (names[0] === 'bed') names.push('z', 'elevation');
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
  return complete;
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
  const roles = [...axes.slice(0, Math.max((points[0]?.length ?? 0) - 1, 1)), 'value'];
  const ragged = points.findIndex((point) => point.length !== roles.length);
  if (ragged >= 0) throw error(ragged, `expected [${roles.join(', ')}]`);
  const units: Record<string, string> = { time: 's', x: 'm', y: 'm', level: 'm', value: unit };
  const raw = Object.fromEntries(
    roles.map((role, column) => [
      role,
      Float64Array.from(points, (point, row) =>
        source.amount([...path, 'points', row], point[column], units[role]),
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
