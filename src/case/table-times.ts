/* The times of a table that are written as dates or as h:mm:ss. */
import { InputError } from '../errors.js';
import { RDB_ZONES } from '../io/agencies.js';
import { isGap, quoted } from '../io/cells.js';
import { type Stamp, impliedOrder, isClock, isDate, parseDate, parseElapsed } from '../io/dates.js';
import type { Table } from '../io/table.js';
import { dateReader, findZone, zoneNamed } from '../io/time-zones.js';
import { secondsFrom, writtenDate } from './calendar.js';
import type { Case, Path } from './case.js';
import type { Assignment, Columns } from './column-roles.js';
import type { Reading } from './schema.js';
import { unitFactor } from './units.js';

export interface Selection {
  source: Case;
  path: Path;
  reading: Reading;
  columns: Columns;
  rows: readonly number[];
}

const ZONE_HEADERS = ['tz cd', 'tz', 'zone', 'time zone', 'timezone'];

/** Seconds on the case's clock; undefined if the times are plain numbers. */
export function readWrittenTimes(
  selection: Selection,
  { date, time }: Assignment,
): Float64Array | undefined {
  const { source, path, reading, columns, rows } = selection;
  const { table } = columns;
  const first = (column: number): string => table.sample(column)[0] ?? '';
  // A column of elapsed or full times needs no column of dates beside it.
  const isTimeOfDay = time && (isClock(first(time[0])) || Boolean(reading.columns?.date));
  const parts = date && (!time || isTimeOfDay) ? [...date, ...(time ?? [])] : time;
  if (!parts) return undefined;
  const textsOf = (): string[] =>
    rows.map((row) => {
      if (parts.length === 1) return table.text(row, parts[0]);
      const cells = parts.map((column) => table.text(row, column));
      if (cells.every(isGap)) return '';
      return date && date.length > 1 ? joinCalendarParts(cells) : cells.join(' ');
    });
  const sample = table.sample(parts[0]);
  if (parts !== time || reading.dateFormat !== undefined || sample.some(isDate))
    return readDates(selection, parts, textsOf());
  if (!sample.some(isClock)) {
    const days = date && reading.columns?.time === undefined ? table.sample(date[0]) : [];
    if (new Set(days).size < 2 && !(days.length && source.startDate)) return undefined;
    throw table.error(
      undefined,
      `both ${table.describe(date![0])} and ${table.describe(parts[0])} may give the time; choose with columns: { time: }`,
    );
  }
  if (source.startDate) {
    throw table.error(
      rows[0],
      `${quoted(sample[0])} has no date; name the column of dates with columns: { date: }`,
    );
  }
  const { timeUnit } = reading;
  const leading =
    timeUnit === undefined
      ? undefined
      : source.within([...path, 'timeUnit'], () => unitFactor(timeUnit, 's'));
  return Float64Array.from(
    eachCell(
      table,
      rows,
      textsOf(),
      (text) =>
        parseElapsed(text, leading) ?? refuse(`${quoted(text)} is not a time such as 1:30:00`),
    ),
    (seconds) => seconds ?? NaN,
  );
}

function joinCalendarParts([year, month, day, ...clock]: string[]): string {
  const [hour, minute, second] = [0, 1, 2].map((i) => (clock[i] ?? '0').padStart(2, '0'));
  return `${year}-${month}-${day} ${hour}:${minute}:${second}`;
}

function refuse(reason: string): never {
  throw new InputError(reason);
}

/** Reads the cells that are not gaps, and points any error at its row. */
function eachCell<Value>(
  table: Table,
  rows: readonly number[],
  texts: readonly string[],
  read: (text: string, index: number) => Value,
): (Value | undefined)[] {
  return texts.map((text, i) => {
    try {
      return isGap(text) ? undefined : read(text, i);
    } catch (error) {
      throw error instanceof InputError ? table.error(rows[i], error.reason) : error;
    }
  });
}

function readDates(selection: Selection, parts: number[], texts: string[]): Float64Array {
  const { source, path, reading, columns, rows } = selection;
  const { table, headers } = columns;
  const { dateFormat, timeZone } = reading;
  if (source.within([...path, 'timeOffset'], () => writtenDate(reading.timeOffset)))
    throw source.error([...path, 'timeOffset'], 'the table has dates of its own');
  if (timeZone !== undefined) source.within([...path, 'timeZone'], () => zoneNamed(timeZone));
  const order = reading.dateOrder ?? impliedOrder(texts);
  const parse =
    dateFormat === undefined
      ? (text: string): Stamp | undefined => parseDate(text, order)
      : source.within([...path, 'dateFormat'], () => dateReader(dateFormat));
  const inHeader = parts
    .flatMap(
      (column) =>
        headers[column].title.match(/(?:utc|gmt) ?[+-][\d:]+|[a-z]+(?:\/[a-z_]+)?/gi) ?? [],
    )
    .find((word) => word.length > 2 && findZone(word));
  const zoneColumn = headers.findIndex(({ name }) => ZONE_HEADERS.includes(name));
  const zoneOf = (stamp: Stamp, row: number): string | undefined => {
    const own = stamp.zone ?? ((zoneColumn >= 0 && table.text(row, zoneColumn)) || inHeader);
    if (own === undefined) return timeZone;
    if (findZone(own)) {
      const isContradicted =
        own === inHeader &&
        timeZone !== undefined &&
        zoneNamed(own)(stamp.wall)[0] !== zoneNamed(timeZone)(stamp.wall)[0];
      return isContradicted ? refuse(`the header says ${own}, but timeZone says ${timeZone}`) : own;
    }
    const known = table.agency === 'USGS' ? RDB_ZONES.get(own) : undefined;
    return (
      known ??
      timeZone ??
      refuse(`${quoted(own)} does not name one time zone; add timeZone, such as -06:00`)
    );
  };
  const stamps = eachCell(table, rows, texts, (text, i): Stamp => {
    const stamp =
      parse(text) ??
      refuse(
        `${quoted(text)} is not a date; dateFormat can describe it (excel, unix or a pattern)`,
      );
    return { wall: stamp.wall, zone: zoneOf(stamp, rows[i]) };
  });
  const start = source.startDate;
  const seconds = eachCell(table, rows, texts, (text, i) => {
    const { wall, zone } = stamps[i]!;
    const instants = zone === undefined ? [wall] : zoneNamed(zone)(wall);
    const instant = instants.length === 1 ? instants[0] : instants[passOfRepeatedHour(stamps, i)];
    if (instant === undefined)
      refuse(
        `${quoted(text)} ${instants.length ? 'came twice' : 'was skipped'} when the clocks of ${zone} were changed; if the logger ignored that, give timeZone as an offset`,
      );
    return secondsFrom(
      start,
      { instant, isZoned: zone !== undefined },
      'add timeZone, such as UTC, +01:00 or Europe/Berlin',
    );
  });
  return Float64Array.from(seconds, (value) => value ?? NaN);
}

/** When clocks go back, a record in order steps back once: 0 before that step, 1 after, else -1. */
function passOfRepeatedHour(stamps: readonly (Stamp | undefined)[], index: number): number {
  const wallAt = (i: number): number => stamps[i]?.wall ?? NaN;
  const isNear = (i: number): boolean => Math.abs(wallAt(i) - wallAt(index)) <= 3_600_000;
  let first = index;
  while (isNear(first - 1)) first--;
  const steps: number[] = [];
  for (let i = first + 1; isNear(i); i++) if (wallAt(i) <= wallAt(i - 1)) steps.push(i);
  return steps.length === 1 ? Number(index >= steps[0]) : -1;
}
