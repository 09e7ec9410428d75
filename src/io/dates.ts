import { InputError } from '../errors.js';

type DateOrder = 'dmy' | 'mdy' | 'ymd';

/** A date as a wall clock shows it: milliseconds since 1970 as if in UTC, and any zone named. */
export interface Stamp {
  wall: number;
  zone?: string;
}

export const DAY = 86_400_000;

const MONTHS =
  'january february march april may june july august september october november december'.split(
    ' ',
  );
const MONTH = `(?:${MONTHS.map((name) => name.slice(0, 3)).join('|')})[a-z]{0,6}`;
const CALENDAR = [
  String.raw`\d{4}(?:-\d\d?-|/\d\d?/|\.\d\d?\.)\d\d?`,
  String.raw`\d\d?(?:-\d\d?-|/\d\d?/|\.\d\d?\.)(?:\d{4}|\d\d)`,
  String.raw`\d\d?[-./ ]{0,2}${MONTH}[-.,/ ]{0,2}(?:\d{4}|\d\d)`,
  String.raw`${MONTH}\.? \d\d?,? \d{4}`,
  String.raw`\d{4}[-/ ]${MONTH}[-/ ]\d\d?`,
].join('|');
const CLOCK = String.raw`(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))?(?: ?([ap])\.?m\b\.?)?`;
const ZONE = String.raw`(?:utc|gmt)? ?[+-]\d\d?(?::?\d\d)?|[a-z]{1,5}|[a-z]+(?:/[\w+-]+){1,2}`;
const DATE = new RegExp(
  String.raw`^(${CALENDAR})(?:(?:[T_]|,? +)${CLOCK})?(?: ?(${ZONE}))?(?:\[[\w/+-]+\])?$`,
  'i',
);
const TIME_OF_DAY = new RegExp(`^${CLOCK}(?: ?(?:${ZONE}))?$`, 'i');
const ELAPSED = /^(\d+):([0-5]\d)(?::([0-5]\d))?([.,]\d+)?$/;

export function isDate(text: string): boolean {
  return DATE.test(text);
}

export function isClock(text: string): boolean {
  return TIME_OF_DAY.test(text) || ELAPSED.test(text);
}

/** Seconds in h:mm:ss. With two parts only, `leading` gives the seconds in a unit of the first. */
export function parseElapsed(text: string, leading?: number): number | undefined {
  const [, first, second, third, decimals = ''] = ELAPSED.exec(text) ?? [];
  if (first === undefined) return undefined;
  const fraction = Number(`0${decimals.replace(',', '.')}`);
  if (third !== undefined) return +first * 3600 + +second * 60 + +third + fraction;
  if (leading === 3600 || leading === 60)
    return (+first * 60 + +second + fraction) * (leading / 60);
  throw new InputError(
    `"${text}" may be hours and minutes, or minutes and seconds; add timeUnit: h or timeUnit: min`,
  );
}

/** The order that some date of a column leaves no doubt about, as 31/01/2024 does. */
export function impliedOrder(texts: readonly string[]): DateOrder | undefined {
  for (const text of texts) {
    const [, first, second] = /^(\d\d?)[-/.](\d\d?)[-/.]\d{4}/.exec(text) ?? [];
    if (+first > 12) return 'dmy';
    if (+second > 12) return 'mdy';
  }
  return undefined;
}

/** Undefined if the text does not look like a date; an error if it does, but is no single one. */
export function parseDate(text: string, order?: DateOrder): Stamp | undefined {
  const [, calendar, hours = '0', minutes = '0', seconds = '0', half, zone] = DATE.exec(text) ?? [];
  if (calendar === undefined) return undefined;
  const [year, month, day] = calendarParts(calendar, order);
  const midnight = Date.UTC(year, month - 1, day);
  const hour = half ? (+hours % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : +hours;
  const second = Number(seconds.replace(',', '.'));
  const sinceMidnight = (hour * 60 + +minutes) * 60_000 + Math.round(second * 1e6) / 1000;
  const isDay = month >= 1 && month <= 12 && day >= 1 && midnight < Date.UTC(year, month, 1);
  const isTime = sinceMidnight <= DAY && +minutes < 60 && second < 61 && !(half && +hours > 12);
  if (isDay && isTime) return { wall: midnight + sinceMidnight, zone };
  throw new InputError(`"${text}" is not on the calendar${order ? ` in the order ${order}` : ''}`);
}

function calendarParts(calendar: string, order?: DateOrder): number[] {
  const parts = calendar.match(/\d+|[a-z]+/gi)!;
  const named = parts.findIndex((part) => Number.isNaN(+part));
  const numbers = parts.map((part, i) =>
    i === named ? MONTHS.findIndex((name) => name.startsWith(part.toLowerCase())) + 1 : +part,
  );
  const [first, second, third] = numbers;
  if (named !== 0 && parts[0].length === 4) return numbers;
  const isShort = parts[2].length === 2;
  // POSIX's rule for a year of two digits.
  const full = (year: number): number => (isShort ? year + (year < 69 ? 2000 : 1900) : year);
  if (isShort && order === 'ymd') return [full(first), second, third];
  if (named === 0) return [third, first, second];
  if (named === 1) return [full(third), second, first];
  // Dates with dots put the day first wherever they are written.
  const isDayFirst = calendar.includes('.') || (first === second && !isShort);
  const settled = order ?? (isDayFirst ? 'dmy' : undefined);
  if (settled === 'dmy') return [full(third), second, first];
  if (settled === 'mdy') return [full(third), first, second];
  throw new InputError(
    `cannot tell the day from the month in "${calendar}"; add dateOrder: dmy or dateOrder: mdy`,
  );
}
