import { padded, rangeOf } from '../draw/axis.js';
import type { Series } from '../draw/chart.js';
import { INK } from '../draw/colours.js';

const NORMAL_95 = 1.96;
/** A band that is this many times wider than its values vary runs off the chart. */
const WIDEST = 5;

export function band(x: Float64Array, values: Float64Array, sd: Float64Array): Series {
  const [low, y] = [-NORMAL_95, NORMAL_95].map((reach) =>
    values.map((value, i) => value + reach * Math.min(sd[i], Number.MAX_SAFE_INTEGER)),
  );
  const [least, most] = padded(rangeOf([values]), 0);
  const [bottom, top] = rangeOf([low, y]);
  const isGuide = top - bottom > WIDEST * (most - least);
  return { kind: 'band', label: '95 % band', colour: INK.after, x, y, low, isGuide };
}
