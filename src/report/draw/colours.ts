import { type RGBColor, rgb } from 'd3-color';
import { interpolateRdBu, interpolateViridis, interpolateYlGnBu } from 'd3-scale-chromatic';
import { type Range, isFlat, padded, rangeOf } from './axis.js';

/** The hues are Okabe and Ito's, which stay apart in the common kinds of colour blindness. */
export const INK = {
  text: '#1c2430',
  faint: '#667080',
  grid: '#e6e9ee',
  measured: '#1c2430',
  heldOut: '#009e73',
  before: '#d55e00',
  after: '#0072b2',
  bed: '#7a5c3a',
  blank: '#c4bdb0',
};

/**
 * `signed` is centred on zero. So is `spiky`, but it lets the largest hundredth run off its ends,
 * since a few cells beside a gauge would otherwise leave the rest of a sensitivity map blank.
 */
export type ScaleKind = 'sequential' | 'depth' | 'signed' | 'spiky' | 'share';

export const SHADES = 127;
/** The places in a palette that follow the shades. */
export const BLANK = SHADES;
export const OUTSIDE = SHADES + 1;

export interface ColourScale {
  range: Range;
  /** Of the values, which may pass the ends of `range`. */
  extremes: Range;
  /** The shades from low to high, then the colours of blank cells and of no cell. */
  palette: RGBColor[];
  /** Where cells share a pixel, the one furthest from this value shows. */
  ordinary: number;
  /** NaN is blank. */
  shadeOf(value: number): number;
}

const blueToRed = (share: number): string => interpolateRdBu(1 - share);
const RAMPS: Record<ScaleKind, (share: number) => string> = {
  sequential: interpolateViridis,
  share: interpolateViridis,
  depth: (share) => interpolateYlGnBu(0.15 + 0.85 * share),
  signed: blueToRed,
  spiky: blueToRed,
};
const SAMPLE_SIZE = 20_000;

/** One scale for all the arrays, so that colours mean the same at every time. */
export function colourScale(kind: ScaleKind, arrays: readonly ArrayLike<number>[]): ColourScale {
  const extremes = rangeOf(arrays);
  const isSigned = kind === 'signed' || kind === 'spiky';
  const sample = sampleOf(arrays.at(-1)!);
  let range = kind === 'share' ? ([0, 1] as Range) : extremes;
  if (kind === 'depth') range = [0, extremes[1]];
  if (isSigned) {
    const sizes = sample.map(Math.abs).filter(Boolean).sort();
    const usual = kind === 'spiky' && sizes[Math.floor(0.99 * sizes.length)];
    const reach = usual || Math.max(-extremes[0], extremes[1]);
    range = [-reach, reach];
  }
  if (isFlat(range)) range = padded(range, 0);
  const [low, high] = range;
  const perValue = SHADES / (high - low);
  const shades = Array.from({ length: SHADES }, (_, i) => RAMPS[kind](i / (SHADES - 1)));
  return {
    range,
    extremes,
    palette: [...shades, INK.blank, '#fff'].map((colour) => rgb(colour)),
    ordinary: isSigned ? 0 : (sample.sort()[sample.length >> 1] ?? 0),
    shadeOf: (value) =>
      Number.isNaN(value) ? BLANK : Math.min(Math.max((value - low) * perValue, 0), SHADES - 1) | 0,
  };
}

function sampleOf(values: ArrayLike<number>): Float64Array {
  const count = Math.min(values.length, SAMPLE_SIZE);
  // Steps of the golden ratio do not fall in line with the rows of a grid.
  const place = (i: number): number =>
    count === values.length ? i : Math.floor(((i * 0.6180339887498949) % 1) * values.length);
  return new Float64Array(count).map((_, i) => values[place(i)]).filter(Number.isFinite);
}
