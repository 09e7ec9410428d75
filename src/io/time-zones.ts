import { createRequire } from 'node:module';
import type * as Luxon from 'luxon';
import { InputError } from '../errors.js';
import { DAY, type Stamp } from './dates.js';

const HOUR = 3_600_000;

/** Hours ahead of UTC. Names that several regions use, such as CST, IST and BST, are left out. */
const ABBREVIATIONS = new Map(
  Object.entries({
    ...{ z: 0, ut: 0, utc: 0, gmt: 0, wet: 0, west: 1, cet: 1, cest: 2, mez: 1, mesz: 2 },
    ...{ eet: 2, eest: 3, jst: 9, kst: 9, awst: 8, aest: 10, aedt: 11, nzst: 12, nzdt: 13 },
    ...{ est: -5, edt: -4, cdt: -5, mst: -7, mdt: -6, pst: -8, pdt: -7 },
    ...{ akst: -9, akdt: -8, hst: -10 },
  }),
);

/** Most cases have no dates, and should not wait for the library to load. */
function luxon(): typeof Luxon {
  return createRequire(import.meta.url)('luxon') as typeof Luxon;
}

/** The instants at which a zone's clocks showed a time: none or two when they were changed. */
type TimeZone = (wall: number) => number[];

const known = new Map<string, TimeZone | undefined>();

export function findZone(name: string): TimeZone | undefined {
  if (!known.has(name)) known.set(name, fixedZone(name) ?? regionalZone(name));
  return known.get(name);
}

function fixedZone(name: string): TimeZone | undefined {
  const [, sign, whole, minutes = 0] =
    /^(?:utc|gmt)? ?([+-])(\d\d?)(?::?([0-5]\d))?$/i.exec(name) ?? [];
  const hours = sign
    ? Number(`${sign}1`) * (+whole + +minutes / 60)
    : ABBREVIATIONS.get(name.toLowerCase());
  if (hours === undefined || Math.abs(hours) > 14) return undefined;
  return (wall) => [wall - Math.round(hours * HOUR)];
}

function regionalZone(name: string): TimeZone | undefined {
  if (!name.includes('/')) return undefined;
  const zone = luxon().IANAZone.create(name);
  if (!zone.isValid) return undefined;
  const offsetAt = (instant: number): number => Math.round(zone.offset(instant) * 60_000);
  // Looking up an offset is slow, and on most days there is only one.
  const offsetsByDay = new Map<number, number[]>();
  return (wall) => {
    const day = Math.floor(wall / DAY);
    if (!offsetsByDay.has(day))
      offsetsByDay.set(day, [...new Set([day - 1, day + 2].map((at) => offsetAt(at * DAY)))]);
    const offsets = offsetsByDay.get(day)!;
    return offsets
      .filter((offset) => offsets.length === 1 || offsetAt(wall - offset) === offset)
      .map((offset) => wall - offset);
  };
}

export function zoneNamed(name: string): TimeZone {
  const zone = findZone(name);
  if (zone) return zone;
  throw new InputError(
    `"${name}" does not name one time zone; write UTC, an offset such as -06:00, or a region such as Europe/Berlin`,
  );
}

/** Reads dates that are numbers (`excel`, `unix`), or that follow a pattern of Luxon's tokens. */
export function dateReader(format: string): (text: string) => Stamp | undefined {
  const numeric =
    (stampOf: (count: number) => Stamp) =>
    (text: string): Stamp | undefined =>
      /^\d+([.,]\d*)?(e\+?\d+)?$/i.test(text) ? stampOf(Number(text.replace(',', '.'))) : undefined;
  if (/^unix$/i.test(format)) return numeric((seconds) => ({ wall: seconds * 1000, zone: 'UTC' }));
  if (/^excel$/i.test(format))
    return numeric((days) => ({ wall: Math.round((days - 25_569) * DAY) }));
  if (!/y/.test(format) || !/[ML].*d|d.*[ML]|o/.test(format))
    throw new InputError('expected excel, unix, or a pattern such as "yyyyMMdd HHmm"');
  const { DateTime } = luxon();
  const options = { zone: 'utc', locale: 'en-US' };
  const parser = DateTime.buildFormatParser(format, options);
  const zone = /z/i.test(format.replace(/'[^']*'/g, '')) ? 'UTC' : undefined;
  return (text) => {
    try {
      const date = DateTime.fromFormatParser(text, parser, options);
      return date.isValid ? { wall: date.toMillis(), zone } : undefined;
    } catch {
      return undefined;
    }
  };
}
