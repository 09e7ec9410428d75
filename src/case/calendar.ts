/* Dates on the clock of a case, which counts seconds from a dated start. */
import { InputError } from '../errors.js';
import { type Stamp, impliedOrder, parseDate } from '../io/dates.js';
import { zoneNamed } from '../io/time-zones.js';

/** The start of a run, in milliseconds since 1970. Without a zone it is a wall-clock time. */
export interface Epoch {
  instant: number;
  isZoned: boolean;
}

/** A date that is written in a case, or undefined for anything else. */
export function writtenDate(written: unknown): Epoch | undefined {
  if (typeof written !== 'string') return undefined;
  const text = written.trim();
  let stamp: Stamp | undefined;
  try {
    // Two-digit years are left out, for 10/2/50 is also arithmetic.
    stamp = /\d{4}|:/.test(text) ? parseDate(text, impliedOrder([text])) : undefined;
  } catch (error) {
    throw new InputError(`${(error as InputError).reason.split(';')[0]}; write year-month-day`);
  }
  if (!stamp && /^\d{4}-\d\d-\d\d/.test(text))
    throw new InputError(`cannot read the date "${text}"; write it as 2024-03-01T06:00Z`);
  if (!stamp) return undefined;
  if (stamp.zone === undefined) return { instant: stamp.wall, isZoned: false };
  const instants = zoneNamed(stamp.zone)(stamp.wall);
  if (instants.length === 1) return { instant: instants[0], isZoned: true };
  throw new InputError(`the clocks were changed at "${text}"; give an offset such as +01:00`);
}

/** Seconds from the start. `remedy` says how to give the date a zone. */
export function secondsFrom(start: Epoch | undefined, date: Epoch, remedy: string): number {
  if (!start)
    throw new InputError(
      'this is a date, so time.start must be one too, such as 2024-03-01T00:00Z',
    );
  if (start.isZoned === date.isZoned) return (date.instant - start.instant) / 1000;
  throw new InputError(
    start.isZoned
      ? `this date has no time zone, but time.start has one; ${remedy}`
      : 'this date has a time zone, but time.start has none; add one to it, such as Z or +01:00',
  );
}
