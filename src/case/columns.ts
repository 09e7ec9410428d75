import { InputError } from '../errors.js';
import { parseNumber, quoted } from '../io/cells.js';
import { type TableOptions, readTable } from '../io/read-table.js';
import type { Case, Path } from './case.js';
import { Columns, type PlacedReading, type Role, type Wanted } from './column-roles.js';
import { ROLES, columnFactor, statedFactor, unitOfRole } from './column-units.js';
import { comparable, unitFor } from './headers.js';
import type { Reading } from './schema.js';
import { type Selection, readWrittenTimes } from './table-times.js';
import { scaler } from './units.js';

export type { Role, Wanted };

/** Columns by what they mean, in SI units, with NaN for gaps. */
export interface Records extends Partial<Record<Role, Float64Array>> {
  value: Float64Array;
  /** An error that points at a row. */
  error(row: number | undefined, reason: string): InputError;
}

type Numbers = Omit<Records, 'error'>;

const SEPARATORS = { comma: ',', semicolon: ';', tab: '\t', blank: ' ', bar: '|' } as const;
const DECIMAL_MARKS = { point: '.', comma: ',' } as const;
/** Loggers and GIS programs write these where they have no value. */
const USUAL_GAP_MARKS = new Set([
  -999, -999.9, -999.99, -9999, -9999.9, -9999.99, -99999, -999999, -32768,
]);

const tablesByCase = new WeakMap<Case, Map<string, Promise<Columns>>>();

/** A file that several parts of a case share is parsed once. */
function openTable(source: Case, file: string, reading: Reading): Promise<Columns> {
  const options: TableOptions = {
    encoding: reading.encoding,
    separator: reading.separator && SEPARATORS[reading.separator],
    decimal: reading.decimal && DECIMAL_MARKS[reading.decimal],
    sheet: reading.sheet,
    table: reading.table,
  };
  const tables = tablesByCase.get(source) ?? new Map<string, Promise<Columns>>();
  tablesByCase.set(source, tables);
  const key = JSON.stringify([file, options]);
  if (!tables.has(key))
    tables.set(
      key,
      readTable(file, options).then((table) => new Columns(table)),
    );
  return tables.get(key)!;
}

/** Reads a table. `path` is the place of the `reading` keys in the case. */
export async function readRecords(
  source: Case,
  path: Path,
  file: string,
  reading: PlacedReading,
  wanted: Wanted,
): Promise<Records> {
  const columns = await openTable(source, file, reading);
  const assigned = source.within([...path, 'columns'], () => columns.assign(reading, wanted));
  const rows = selectRows(source, path, reading, columns);
  const selection = { source, path, reading, columns, rows };
  const numbers: Partial<Numbers> = {};
  if (reading.timeStep === undefined) numbers.time = readWrittenTimes(selection, assigned);
  else if (assigned.time || !wanted.roles.includes('time'))
    throw source.error([...path, 'timeStep'], 'this is for a series without a column of times');
  else numbers.time = steppedTimes(selection, reading.timeStep);
  if (wanted.unit === 's') numbers.value = readWrittenTimes(selection, { time: assigned.value });
  // Without a unit of its own, sigma has that of the values.
  const valueUnit =
    assigned.value && unitFor(columns.headers[assigned.value[0]], wanted.unit)?.text;
  for (const role of Object.keys(ROLES) as Role[]) {
    const [column] = assigned[role] ?? [];
    if (column === undefined || numbers[role]) continue;
    const inherited = role === 'sigma' ? valueUnit : undefined;
    numbers[role] = readColumn(selection, role, column, unitOfRole(role, wanted.unit), inherited);
  }
  return {
    ...shifted(source, path, numbers as Numbers, reading, wanted.unit),
    error: (row, reason) => columns.table.error(row === undefined ? row : rows[row], reason),
  };
}

function selectRows(source: Case, path: Path, reading: Reading, columns: Columns): number[] {
  const { table } = columns;
  const [first, last] = reading.rows ?? [1, table.length];
  if (reading.rows && (first > last || last > table.length))
    throw source.error([...path, 'rows'], `${table.file} has rows 1 to ${table.length}`);
  let rows = Array.from({ length: last - first + 1 }, (_, i) => first - 1 + i);
  for (const [name, allowed] of Object.entries(reading.where ?? {})) {
    const column = source.within([...path, 'where', name], () => columns.find(name));
    const matches = (text: string) => (value: string | number) =>
      typeof value === 'string'
        ? comparable(text) === comparable(value)
        : parseNumber(text.replace(',', '.'), '.') === value;
    const values = [allowed].flat();
    rows = rows.filter((row) => values.some(matches(table.text(row, column))));
    if (rows.length > 0 || table.length === 0) continue;
    const present = [...new Set(table.sample(column))].slice(0, 8).map(quoted).join(', ');
    throw source.error(
      [...path, 'where', name],
      `no row of ${table.file} is left; the column holds ${present}`,
    );
  }
  return rows;
}

function steppedTimes(
  { source, path, reading, columns, rows }: Selection,
  written: number | string,
): Float64Array {
  const step = source.positiveAmount([...path, 'timeStep'], written, 's');
  const { table } = columns;
  const afterBreak = rows.find((row, i) => i > 0 && table.line(row) > table.line(row - 1) + 1);
  if (afterBreak !== undefined) {
    throw table.error(
      afterBreak,
      'the line before this one has no value, and may or may not be a step in time; remove it, or write NaN',
    );
  }
  return Float64Array.from(rows, (row, i) => scaler(step)(reading.where ? i : row));
}

/** A column in SI units. */
function readColumn(
  selection: Selection,
  role: Role,
  column: number,
  expected: string,
  inherited?: string,
): Float64Array {
  const { reading, columns, rows } = selection;
  const { table } = columns;
  const marks = [reading.missing ?? []].flat();
  const numbers = table.numbers(
    column,
    rows,
    marks.filter((mark) => typeof mark === 'string'),
  );
  const isMeasured = role === 'value' || role === 'sigma';
  if (isMeasured && reading.missing === undefined) {
    const suspect = numbers.findIndex((value) => value < -998 && USUAL_GAP_MARKS.has(value));
    // A deep bed passes through such a number on its way to others.
    const isAmongOthers = (): boolean =>
      numbers.some(
        (value) => value !== numbers[suspect] && Math.abs(value / numbers[suspect] - 1) < 0.1,
      );
    if (suspect >= 0 && !isAmongOthers()) {
      throw table.error(
        rows[suspect],
        `${numbers[suspect]} looks like the mark of a gap; add missing: [${numbers[suspect]}], or missing: [] if it is a value`,
      );
    }
  }
  if (role === 'time') refuseSerialDates(selection, column, numbers);
  const scale = scaler(columnFactor(selection, role, column, expected, inherited));
  return numbers.map((value) => (isMeasured && marks.includes(value) ? NaN : scale(value)));
}

/** Spreadsheets' day counts, Unix times and yyyyMMdd would pass for seconds long after the run. */
function refuseSerialDates(
  { source, reading, columns, rows }: Selection,
  column: number,
  times: Float64Array,
): void {
  if (!source.startDate || reading.timeUnit || reading.timeOffset || columns.headers[column].unit)
    return;
  const end = source.time(['time', 'end'], source.settings.time.end ?? 0);
  if (times.length === 0 || times.some((time) => time <= Math.max(end, 20_000))) return;
  throw columns.table.error(
    rows[0],
    `as seconds from time.start, all these times are after the run; if they are dates, add dateFormat: excel, unix or a pattern`,
  );
}

function shifted(
  source: Case,
  path: Path,
  numbers: Numbers,
  reading: Reading,
  valueUnit: string,
): Numbers {
  const result = { ...numbers };
  for (const role of Object.keys(ROLES) as Role[]) {
    const { offsetKey } = ROLES[role];
    const written = offsetKey && reading[offsetKey];
    if (!offsetKey || written === undefined) continue;
    const at = [...path, offsetKey];
    if (!numbers[role] && (role === 'x2' || role === 'y2')) continue;
    if (!numbers[role]) throw source.error(at, `there is no column of ${role} to add it to`);
    const shift =
      role === 'time'
        ? source.time(at, written)
        : source.amount(at, written, unitOfRole(role, valueUnit));
    result[role] = numbers[role].map((value) => value + shift);
  }
  return result;
}

/** Applies the gaps, units and offsets that the case states to numbers that have no header. */
export function convertRecords(
  source: Case,
  path: Path,
  raw: Numbers,
  reading: Reading,
  expected: string,
): Numbers {
  const marks = [reading.missing ?? []].flat();
  const numbers = { ...raw };
  for (const role of Object.keys(ROLES) as Role[]) {
    if (!raw[role]) continue;
    const scale = scaler(
      statedFactor(source, path, reading, role, unitOfRole(role, expected)) ?? 1,
    );
    numbers[role] = raw[role].map((value) =>
      role === 'value' && marks.includes(value) ? NaN : scale(value),
    );
  }
  return shifted(source, path, numbers, reading, expected);
}
