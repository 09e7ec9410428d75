import type { Result } from '../../study/result.js';
import { formatAmount, formatTime, timeUnit } from '../format.js';

/** Rows of the fit table that belong in one chart. */
export interface Panel {
  title: string;
  quantity: string;
  unit: string;
  /** In the order of `along`. */
  rows: number[];
  /** What the rows are drawn against. Scattered ones are drawn against the measured value. */
  along?: { label: string; values: Float64Array };
}

export type FitColumns = Record<
  'time' | 'x' | 'observed' | 'simulated' | 'residual' | 'sigma',
  Float64Array
> &
  Partial<Record<'y' | 'initial' | 'sd' | 'heldOut', Float64Array>> &
  Record<'observation' | 'quantity', string[]>;

/** An observation with more gauges or more surveys than this is drawn as one scatter. */
const MOST_PARTS = 8;

export function pick(column: ArrayLike<number>, rows: readonly number[]): Float64Array {
  return new Float64Array(rows.length).map((_, i) => column[rows[i]]);
}

/** Gives up, with undefined, at more than `most` groups. */
function grouped(
  rows: Iterable<number>,
  keyOf: (row: number) => unknown,
  most = Infinity,
): number[][] | undefined {
  const groups = new Map<unknown, number[]>();
  for (const row of rows) {
    const key = keyOf(row);
    if (!groups.get(key)?.push(row) && groups.set(key, [row]).size > most) return undefined;
  }
  return [...groups.values()];
}

/** Series in time and profiles along an axis where the rows form them; scatters otherwise. */
export function panelsOf({ summary }: Result, fit: FitColumns): Panel[] {
  const observations = grouped(fit.observation.keys(), (row) => fit.observation[row])!;
  const describe = (rows: number[]): Panel => {
    const [title, quantity] = [fit.observation[rows[0]], fit.quantity[rows[0]]];
    const { unit } = summary.observations[title];
    return { title, quantity: unit === 's' ? `arrival of ${quantity}` : quantity, unit, rows };
  };
  const singles = observations.filter(({ length }) => length === 1).flat();
  const pools = grouped(singles, (row) => `${describe([row]).quantity} ${describe([row]).unit}`)!;
  return [
    ...observations
      .filter(({ length }) => length > 1)
      .flatMap((rows) => split(describe(rows), fit)),
    ...pools.map(describe).map((pool) => ({
      ...pool,
      title: pool.rows.length > 1 ? `Single values of ${pool.quantity}` : pool.title,
    })),
  ];
}

function split(whole: Panel, { time, x, y }: FitColumns): Panel[] {
  const places = grouped(whole.rows, (row) => (y ? `${x[row]} ${y[row]}` : x[row]), MOST_PARTS);
  const times = grouped(whole.rows, (row) => time[row], MOST_PARTS);
  const longest = whole.rows.reduce((most, row) => Math.max(most, Math.abs(time[row]) || 0), 0);
  const ordered = (rows: number[], column: Float64Array): Float64Array =>
    pick(
      column,
      rows.sort((a, b) => column[a] - column[b]),
    );

  if (places && places.length < (times?.length ?? Infinity)) {
    const { unit, seconds } = timeUnit(longest);
    return places.map((rows) => {
      const place = [x, ...(y ? [y] : [])].map((axis) => formatAmount(axis[rows[0]], '', 8));
      const values = ordered(rows, time).map((value) => value / seconds);
      const title = `${whole.title} at ${place.join(', ')} m`;
      return { ...whole, title, rows, along: { label: `time (${unit})`, values } };
    });
  }
  if (!times || places?.length === 1) return [whole];
  return times.map((rows) => {
    const when = time[rows[0]];
    const title = Number.isNaN(when) ? whole.title : `${whole.title} at ${formatTime(when)}`;
    const isLevel = (axis?: Float64Array): boolean =>
      !axis || rows.every((row) => axis[row] === axis[rows[0]]);
    const along = isLevel(y)
      ? { label: 'x (m)', values: ordered(rows, x) }
      : isLevel(x)
        ? { label: 'y (m)', values: ordered(rows, y!) }
        : undefined;
    return { ...whole, title, rows, along };
  });
}
