import { ticks } from 'd3-array';
import { formatNumber } from '../format.js';

export type Range = [low: number, high: number];

export interface Axis {
  label: string;
  /** Taken from the data if absent. */
  range?: Range;
  isLogarithmic?: boolean;
  isWhole?: boolean;
}

export interface Tick {
  value: number;
  text: string;
}

/** Differences below this share of a value are round-off. */
const ROUND_OFF = 1e-9;

/** Of the finite values. The low end lies above the high one if there are none. */
export function rangeOf(arrays: readonly ArrayLike<number>[]): Range {
  let [low, high] = [Infinity, -Infinity];
  for (const values of arrays) {
    for (let i = 0; i < values.length; i++) {
      const value = values[i];
      if (value < low && value > -Infinity) low = value;
      if (value > high && value < Infinity) high = value;
    }
  }
  return [low, high];
}

export function isFlat([low, high]: Range): boolean {
  return !(high - low > Math.max(ROUND_OFF * Math.abs(high), 1e-300));
}

/** With a margin at each end, and never empty. */
export function padded([low, high]: Range, share: number): Range {
  if (low > high) return [0, 1];
  const margin = isFlat([low, high])
    ? Math.abs(high) > 1e-290
      ? Math.min(Math.abs(high) / 10, Math.max(1, Math.abs(high) / 1e6))
      : 1
    : (high - low) * share;
  return [low - margin, high + margin];
}

/** Round values within a range, about `count` of them. */
export function ticksOf([low, high]: Range, count: number, axis: Partial<Axis> = {}): Tick[] {
  const values = axis.isLogarithmic ? decades(low, high, count) : ticks(low, high, count);
  return values
    .filter((value) => value >= low && value <= high && (!axis.isWhole || Number.isInteger(value)))
    .map((value) => ({ value, text: formatNumber(value, 12) }));
}

function decades(low: number, high: number, count: number): number[] {
  const [first, last] = [Math.floor(Math.log10(low)), Math.ceil(Math.log10(high))];
  const powers = ticks(first, last, Math.min(count, last - first));
  return powers.flatMap((power) =>
    (last - first > 3 ? [1] : [1, 2, 5]).map((m) => m * 10 ** power),
  );
}

export type Scale = (value: number) => number;

export function scaleOf([low, high]: Range, [from, to]: Range, isLogarithmic = false): Scale {
  if (isLogarithmic) {
    const linear = scaleOf([Math.log(low), Math.log(high)], [from, to]);
    return (value) => linear(Math.log(value));
  }
  const slope = (to - from) / (high - low);
  return (value) => from + (value - low) * slope;
}
