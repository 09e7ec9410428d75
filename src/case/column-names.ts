/* What people call the columns of their tables, as `comparable` spells it. */
import { comparable } from './headers.js';

const list = (names: string): string[] => names.split(', ');

const QUANTITIES = new Map(
  Object.entries({
    level: list(
      'level, water level, stage, gage height, gauge height, water surface elevation, wse, wl, free surface',
    ),
    depth: list('depth, water depth, flow depth'),
    bed: list('bed, bed level, bed elevation, bottom, zb'),
    discharge: list('discharge, q, flow, flow rate, streamflow'),
    concentration: list('concentration'),
  }),
);

/** Headers that suit a quantity, but do not rule out another. */
const WEAKER_NAMES = new Map([
  ['bed', list('z, elevation, elev')],
  ['n', list("manning, manning n, manning's n")],
]);

export const ALIASES = {
  time: list(
    'time, datetime, date time, date/time, timestamp, time stamp, t, elapsed time, elapsed, zeit, uhrzeit, temps, heure, tiempo, hora, seconds, minutes, hours, days',
  ),
  date: list('date, datum, fecha'),
  x: list('x, easting, east, distance, chainage'),
  y: list('y, northing, north'),
  x2: [],
  y2: [],
  level: [...QUANTITIES.get('level')!, ...list('indep, h, z, elevation')],
  sigma: ['sigma'],
};

export const CALENDAR_PARTS = list('year, month, day, hour, minute, second');
export const COUNTER = /^(?:id|fid|no|nr|n°|#|index|row|record|unnamed: 0)\.?$/;
const LIKE_AN_AXIS =
  /time|date|zeit|^(?:[txy]\d?|dist\w*|station|pos\w*|l[ao][tn]\w*|km|years?|days?|hours?|sec\w*|sigma|sd|std\w*|error|gradient\w*|residual|flag|quality)\b/;

export function namesAnAxis(name: string): boolean {
  return LIKE_AN_AXIS.test(name) || [ALIASES.time, ALIASES.x, ALIASES.y].flat().includes(name);
}

export function namesAQuantity(name: string): boolean {
  return [...QUANTITIES.values(), 'velocity', 'speed'].flat().includes(name);
}

/** The headers that a value may go by, the likeliest first. */
export function valueNames(names: readonly string[], roles: readonly string[]): string[] {
  const own = names.map(comparable);
  const others = own.flatMap((name) => [
    ...(QUANTITIES.get(name) ?? []),
    ...(WEAKER_NAMES.get(name) ?? []),
  ]);
  // Along a channel, u is the whole velocity.
  if (own.includes('velocity') && !roles.includes('y')) others.push('u');
  return [
    'value',
    ...own,
    ...others,
    'observed',
    ...(roles.includes('level') ? ['dep', ...QUANTITIES.get('discharge')!] : []),
  ];
}
