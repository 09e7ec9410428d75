import { digitsFor, formatNumber } from '../format.js';
import { type Content, element } from '../markup.js';
import { scaleOf } from './axis.js';
import { type ColourScale, INK, SHADES } from './colours.js';
import { horizontalTicks, label } from './frame.js';
import { pngAddress } from './png.js';

export const COLOUR_BAR_HEIGHT = 50;
const [LENGTH, THICKNESS] = [280, 10];

/** The legend of a colour scale. A pointed end says that values run past it. */
export function colourBar(scale: ColourScale, x: number, y: number, blank?: string): Content {
  const { range, extremes, palette } = scale;
  const along = scaleOf(range, [x, x + LENGTH]);
  const ramp = new Uint8Array(SHADES).map((_, shade) => shade);
  const tip = (from: number, reach: number, shade: number): Content =>
    element('path', {
      d: `M${from} ${y}l${reach} ${THICKNESS / 2}L${from} ${y + THICKNESS}z`,
      fill: palette[shade].formatHex(),
    });
  const [least, most] = extremes.map((value) =>
    formatNumber(value, digitsFor(value, (range[1] - range[0]) / 10)),
  );
  return [
    element('image', {
      x,
      y,
      width: LENGTH,
      height: THICKNESS,
      preserveAspectRatio: 'none',
      href: pngAddress(ramp, SHADES, palette),
    }),
    extremes[0] < range[0] && tip(x, -8, 0),
    extremes[1] > range[1] && tip(x + LENGTH, 8, SHADES - 1),
    horizontalTicks(range, LENGTH).map(({ value, text }) => [
      element('path', { d: `M${along(value).toFixed(1)} ${y + THICKNESS}v3`, stroke: INK.faint }),
      label(along(value), y + 25, text, { 'text-anchor': 'middle' }),
    ]),
    extremes[0] <= extremes[1] &&
      label(x, y + 41, `values from ${least} to ${most}`, { fill: INK.faint, 'font-size': 11 }),
    blank && [
      element('rect', { x: x + LENGTH + 20, y, width: 14, height: THICKNESS, fill: INK.blank }),
      label(x + LENGTH + 38, y + 9, blank),
    ],
  ];
}
