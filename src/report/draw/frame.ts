import { shortened } from '../format.js';
import { type Attributes, type Content, type Markup, element } from '../markup.js';
import { type Axis, type Range, type Scale, type Tick, scaleOf, ticksOf } from './axis.js';
import { INK } from './colours.js';

/** Figures fill the page's width, or stand in pairs. */
export const WIDTH = { full: 880, half: 432 };
/** A generous width of a letter, since text cannot be measured without a browser. */
export const LETTER = 6.7;
export const TITLE_HEIGHT = 26;
export const AXIS_HEIGHT = 40;

/** A whole SVG document. All its styling is inside, so that it looks the same once saved. */
export interface Figure {
  title: string;
  width: number;
  svg: Markup;
}

export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

export function label(x: number, y: number, text: string, more: Attributes = {}): Markup {
  return element('text', { x, y, ...more }, text);
}

export function figure(title: string, width: number, height: number, content: Content): Figure {
  const svg = element(
    'svg',
    {
      xmlns: 'http://www.w3.org/2000/svg',
      viewBox: `0 0 ${width} ${Math.ceil(height)}`,
      width,
      height: Math.ceil(height),
      role: 'img',
      'font-family': 'Helvetica, Arial, sans-serif',
      'font-size': 12,
      fill: INK.text,
    },
    element('title', {}, title),
    element('rect', { width: '100%', height: '100%', fill: '#fff' }),
    label(4, 16, shortened(title, Math.floor(width / 7.2)), {
      'font-size': 13,
      'font-weight': 'bold',
    }),
    content,
  );
  return { title, width, svg };
}

/** What the time slider switches between. The last shows at first, and where scripts are off. */
export function timeFrames(box: Box, frames: { time: string; content: Content }[]): Markup[] {
  return frames.map(({ time, content }, i) =>
    element(
      'g',
      { 'data-frame': i, display: i < frames.length - 1 && 'none' },
      content,
      label(box.x + box.width, 16, time, { 'text-anchor': 'end', fill: INK.faint }),
    ),
  );
}

export function clipped({ x, y, width, height }: Box, content: Content): Markup {
  const viewBox = [x, y, width, height].map((value) => value.toFixed(2)).join(' ');
  return element('svg', { x, y, width, height, viewBox }, content);
}

function longestOf(ticks: Tick[]): number {
  return LETTER * Math.max(1, ...ticks.map(({ text }) => text.length));
}

export function verticalTicks(range: Range, height: number, axis?: Axis): Tick[] {
  return ticksOf(range, Math.max(2, height / 45), axis);
}

/** As many as fit side by side. */
export function horizontalTicks(range: Range, width: number, axis?: Axis): Tick[] {
  const wanted = ticksOf(range, Math.max(2, width / 70), axis);
  const stride = Math.ceil((wanted.length * (longestOf(wanted) + 10)) / width);
  return wanted.filter((_, i) => i % stride === 0);
}

/** The room that the vertical axis needs. */
export function leftMargin(ticks: Tick[]): number {
  return Math.max(56, Math.ceil(longestOf(ticks)) + 28);
}

type RangedAxis = Axis & { range: Range };

export function axes(
  box: Box,
  horizontal: RangedAxis,
  vertical: RangedAxis & { ticks: Tick[] },
  hasGrid: boolean,
): { x: Scale; y: Scale; content: Content } {
  const [right, bottom] = [box.x + box.width, box.y + box.height];
  const x = scaleOf(horizontal.range, [box.x, right]);
  const y = scaleOf(vertical.range, [bottom, box.y], vertical.isLogarithmic);
  const across = horizontalTicks(horizontal.range, box.width, horizontal);
  const marks = [
    ...across.map(({ value }) => `M${x(value).toFixed(1)} ${bottom}v4`),
    ...vertical.ticks.map(({ value }) => `M${box.x} ${y(value).toFixed(1)}h-4`),
  ];
  const grid = vertical.ticks.map(({ value }) => `M${box.x} ${y(value).toFixed(1)}H${right}`);
  const content = [
    hasGrid && element('path', { d: grid.join(''), stroke: INK.grid }),
    element('path', {
      d: `M${box.x} ${box.y}V${bottom}H${right}${marks.join('')}`,
      stroke: INK.faint,
      fill: 'none',
    }),
    element(
      'g',
      { 'text-anchor': 'middle' },
      across
        .filter(({ value, text }) => x(value) + (LETTER * text.length) / 2 < right + 14)
        .map(({ value, text }) => label(x(value), bottom + 17, text)),
      label(box.x + box.width / 2, bottom + 34, horizontal.label),
      label(-(box.y + box.height / 2), 13, vertical.label, { transform: 'rotate(-90)' }),
    ),
    element(
      'g',
      { 'text-anchor': 'end' },
      vertical.ticks.map(({ value, text }) => label(box.x - 7, y(value) + 4, text)),
    ),
  ];
  return { x, y, content };
}
