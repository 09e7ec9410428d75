import { type Content, type Markup, element } from '../markup.js';
import { type Axis, type Range, type Scale, padded, rangeOf } from './axis.js';
import {
  AXIS_HEIGHT,
  type Figure,
  LETTER,
  TITLE_HEIGHT,
  axes,
  clipped,
  figure,
  label,
  leftMargin,
  timeFrames,
  verticalTicks,
} from './frame.js';
import { thinDots, thinLine } from './thin.js';

export interface Series {
  kind: 'line' | 'dashes' | 'dots' | 'rings' | 'band';
  /** Its entry in the legend. */
  label?: string;
  colour: string;
  /** In rising order, except for dots and rings. */
  x: ArrayLike<number>;
  y: ArrayLike<number>;
  /** The lower edge of a band. */
  low?: ArrayLike<number>;
  /** A guide does not widen the axes. */
  isGuide?: boolean;
}

interface Chart {
  title: string;
  width: number;
  height: number;
  x: Axis;
  y: Axis;
  series: Series[];
  /** More series, for each position of the time slider. */
  frames?: { time: string; series: Series[] }[];
}

const LEGEND_ROW = 18;
/** Keeps an endless band within numbers that a renderer accepts. */
const FAR = 1e5;

export function chart({ title, width, height, series, frames = [], ...given }: Chart): Figure {
  const data = [series, ...frames.map((frame) => frame.series)].flat().filter((s) => !s.isGuide);
  const heights = rangeOf(data.flatMap(({ y, low }) => (low ? [y, low] : [y])));
  const range =
    given.y.range ??
    (given.y.isLogarithmic
      ? ([heights[0] / 1.3, heights[1] * 1.3] as Range)
      : padded(heights, 0.06));
  const ticks = verticalTicks(range, height, given.y);
  const left = leftMargin(ticks);
  const key = legend([...series, ...(frames[0]?.series ?? [])], left, width);
  const box = { x: left, y: TITLE_HEIGHT + key.height, width: width - left - 14, height };
  const across = given.x.range ?? padded(rangeOf([...new Set(data.map(({ x }) => x))]), 0.015);
  const { x, y, content } = axes(
    box,
    { ...given.x, range: across },
    { ...given.y, range, ticks },
    true,
  );
  const drawn = (all: Series[]): Markup =>
    clipped(
      box,
      all.map((each) => mark(each, pathOf(each, x, y))),
    );
  return figure(title, width, box.y + height + AXIS_HEIGHT, [
    key.content,
    content,
    drawn(series),
    timeFrames(
      box,
      frames.map((frame) => ({ time: frame.time, content: drawn(frame.series) })),
    ),
  ]);
}

function dotSize({ x }: Series): number {
  return x.length <= 100 ? 5.5 : x.length <= 500 ? 3.5 : 2.2;
}

function pathOf(series: Series, across: Scale, up: Scale): string {
  const { kind, x, y, low = y } = series;
  const point = (row: number, values = y): string =>
    `${across(x[row]).toFixed(1)} ${Math.min(Math.max(up(values[row]), -FAR), FAR).toFixed(1)}`;
  if (kind === 'dots' || kind === 'rings') {
    const size = x.length > 5000 ? dotSize(series) : 0.5;
    return thinDots(x, y, across, up, size)
      .map((row) => `M${point(row)}h0`)
      .join('');
  }
  const edge = (values: ArrayLike<number>): string[][] =>
    thinLine(x, values, across).map((rows) => rows.map((row) => point(row, values)));
  const lower = kind === 'band' ? edge(low) : [];
  return edge(y)
    .map((points, i) => `M${[...points, ...(lower[i]?.reverse() ?? [])].join(' ')}h0`)
    .join('');
}

function mark(series: Series, d: string): Content {
  const { kind, colour } = series;
  if (kind === 'band') return element('path', { d, fill: colour, 'fill-opacity': 0.2 });
  const stroke = (width: number, paint: string): Markup =>
    element('path', {
      d,
      fill: 'none',
      stroke: paint,
      'stroke-width': width,
      'stroke-linecap': 'round',
      'stroke-linejoin': 'round',
      'stroke-dasharray': kind === 'dashes' && '5 4',
    });
  if (kind === 'dots') return stroke(dotSize(series), colour);
  if (kind === 'rings')
    return [stroke(dotSize(series) + 1, colour), stroke(dotSize(series) - 1.5, '#fff')];
  return stroke(series.isGuide ? 1 : kind === 'line' ? 1.8 : 1.4, colour);
}

function legend(all: Series[], left: number, width: number): { content: Content; height: number } {
  const named = all.filter((series) => series.label);
  let [x, y] = [left, TITLE_HEIGHT + 6];
  const content = named.map((series) => {
    const isDot = series.kind === 'dots' || series.kind === 'rings';
    const indent = isDot ? 12 : 23;
    const length = indent + 0.87 * LETTER * series.label!.length;
    if (x > left && x + length > width) [x, y] = [left, y + LEGEND_ROW];
    const shape = series.kind === 'band' ? 'm0 -5h18v10h-18z' : isDot ? 'm4 0h0' : 'h18';
    const entry = [
      mark({ ...series, x: [] }, `M${x.toFixed(1)} ${y}${shape}`),
      label(x + indent, y + 4, series.label!),
    ];
    x += length + 12;
    return entry;
  });
  return { content, height: named.length ? y - TITLE_HEIGHT + 14 : 0 };
}
