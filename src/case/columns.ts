import { InputError } from '../errors.js';
import { type Table, readTable } from '../io/table.js';
import type { Case, Path } from './case.js';
import type { Reading } from './schema.js';
import { unitFactor } from './units.js';

export type Role = 'time' | 'x' | 'y' | 'x2' | 'y2' | 'level' | 'value' | 'sigma';

/** Columns by what they mean, in SI units, with NaN for gaps. */
export interface Records extends Partial<Record<Role, Float64Array>> {
  value: Float64Array;
  /** An error that points at a row. */
  error(row: number | undefined, reason: string): InputError;
}

export interface Wanted {
  /** The columns to look for besides the value. */
  roles: readonly Role[];
  /** Headers that the value may go by, besides `value`. */
  names: readonly string[];
  unit: string;
}

const ALIASES: Record<Role, string[]> = {
  time: ['time', 't'],
  x: ['x'],
  y: ['y'],
  x2: [],
  y2: [],
  level: ['level', 'stage'],
  value: ['value'],
  sigma: ['sigma'],
};

/** Reads a table. `path` is the place of the `reading` keys in the case. */
export async function readRecords(
  source: Case,
  path: Path,
  file: string,
  reading: Reading,
  wanted: Wanted,
): Promise<Records> {
  const table = await readTable(file);
  const columns = source.within([...path, 'columns'], () => assignColumns(table, reading, wanted));
  const raw = Object.fromEntries(
    [...columns].map(([role, column]) => [role, table.numbers(column)]),
  );
  return {
    ...convertRecords(source, path, { ...raw, value: raw.value }, reading, wanted.unit),
    error: (row, reason) =>
      new InputError(reason, { file, line: row === undefined ? undefined : table.lines[row] }),
  };
}

function assignColumns(
  table: Table,
  { columns: named = {} }: Reading,
  { roles, names }: Wanted,
): Map<Role, number> {
  const headers = table.headers.map((header) => header.toLowerCase());
  const listing = `its columns are ${table.headers.filter(Boolean).join(', ')}`;
  const assigned = new Map<Role, number>();
  const isFree = (column: number): boolean => ![...assigned.values()].includes(column);
  for (const [role, name] of Object.entries(named)) {
    const column = typeof name === 'number' ? name - 1 : headers.indexOf(name.toLowerCase());
    if (!(column in headers))
      throw new InputError(`${table.file} has no column "${name}"; ${listing}`);
    assigned.set(role as Role, column);
  }
  for (const role of [...roles, 'value'] as const) {
    const candidates = role === 'value' ? ['value', ...names] : ALIASES[role];
    const column = candidates
      .map((name) => headers.indexOf(name.toLowerCase()))
      .find((at) => at >= 0 && isFree(at));
    if (!assigned.has(role) && column !== undefined) assigned.set(role, column);
  }
  if (assigned.has('value')) return assigned;
  const rest = [...headers.keys()].filter((column) => headers[column] && isFree(column));
  if (rest.length === 1) return assigned.set('value', rest[0]);
  throw new InputError(
    `cannot tell which column of ${table.file} holds the values; ${listing}. Name one with columns: { value: }`,
  );
}

/** Applies the gaps, units and offsets that the case states. */
export function convertRecords(
  source: Case,
  path: Path,
  raw: Omit<Records, 'error'>,
  { unit, offset = 0, timeUnit, timeOffset = 0, missing = [] }: Reading,
  expected: string,
): Omit<Records, 'error'> {
  const factorOf = (key: string, written: string | undefined, target: string): number =>
    written === undefined ? 1 : source.within([...path, key], () => unitFactor(written, target));
  const [factor, timeFactor] = [
    factorOf('unit', unit, expected),
    factorOf('timeUnit', timeUnit, 's'),
  ];
  const shift = source.amount([...path, 'offset'], offset, expected);
  const delay = source.amount([...path, 'timeOffset'], timeOffset, 's');
  return {
    ...raw,
    value: raw.value.map((value) => (missing.includes(value) ? NaN : value * factor + shift)),
    sigma: raw.sigma?.map((sigma) => sigma * factor),
    time: raw.time?.map((time) => time * timeFactor + delay),
  };
}
