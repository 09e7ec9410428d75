import { formatNumber, shortened } from '../format.js';
import { element } from '../markup.js';
import { padded, rangeOf, scaleOf } from './axis.js';
import { COLOUR_BAR_HEIGHT, colourBar } from './colour-bar.js';
import { INK, colourScale } from './colours.js';
import { type Figure, LETTER, TITLE_HEIGHT, WIDTH, figure, label } from './frame.js';

const LONGEST_NAME = 48;

function nameColumn(names: string[]): { shown: string[]; width: number } {
  const shown = names.map((name) => shortened(name, LONGEST_NAME));
  return { shown, width: 16 + 0.92 * LETTER * Math.max(...shown.map(({ length }) => length)) };
}

/** A bar for each name, to either side of zero. */
export function barChart(title: string, names: string[], values: number[]): Figure {
  const [pitch, room] = [22, 80];
  const { shown, width: left } = nameColumn(names);
  const x = scaleOf(padded(rangeOf([values, [0]]), 0), [left + room, WIDTH.full - room]);
  const bars = values.map((value, i) => {
    const y = TITLE_HEIGHT + i * pitch;
    const [from, to] = [x(Math.min(value, 0)), x(Math.max(value, 0))];
    const fill = value < 0 ? INK.after : INK.before;
    return [
      label(left - 8, y + 15, shown[i], { 'text-anchor': 'end' }),
      element('rect', { x: from, y: y + 3, width: to - from, height: pitch - 6, fill }),
      label(value < 0 ? from - 5 : to + 5, y + 15, formatNumber(value, 3), {
        'text-anchor': value < 0 && 'end',
      }),
    ];
  });
  const height = names.length * pitch;
  return figure(title, WIDTH.full, TITLE_HEIGHT + height + 8, [
    bars,
    element('path', { d: `M${x(0).toFixed(1)} ${TITLE_HEIGHT}v${height}`, stroke: INK.faint }),
  ]);
}

/** Rows carry a number and a name, and columns the number alone. */
export function correlationChart(title: string, names: string[], matrix: number[][]): Figure {
  const { shown, width: left } = nameColumn(names.map((name, i) => `${i + 1}. ${name}`));
  const side = Math.min(44, (WIDTH.full - left - 8) / names.length);
  const scale = colourScale('signed', [[-1, 1]]);
  const top = TITLE_HEIGHT + 16;
  const centred = { 'text-anchor': 'middle', 'font-size': Math.min(12, side * 0.7) };
  const rows = matrix.map((row, i) => {
    const y = top + i * side;
    const cells = row.map((given, j) => {
      const [x, value] = [left + j * side, given ?? NaN];
      const fill = scale.palette[scale.shadeOf(value)].formatHex();
      const text = Number.isNaN(value) ? '' : value.toFixed(2).replace('-', '−');
      return [
        element(
          'rect',
          { x, y, width: side - 1, height: side - 1, fill },
          element('title', {}, `${i + 1} and ${j + 1}: ${text}`),
        ),
        side >= 36 &&
          label(x + side / 2, y + side / 2 + 4, text, {
            ...centred,
            fill: Math.abs(value) > 0.6 && '#fff',
          }),
      ];
    });
    return [
      label(4, y + side / 2 + 4, shown[i], { 'font-size': centred['font-size'] }),
      label(left + (i + 0.5) * side, top - 5, `${i + 1}`, centred),
      cells,
    ];
  });
  const below = Math.ceil(top + names.length * side + 12);
  const width = left + names.length * side < WIDTH.half ? WIDTH.half : WIDTH.full;
  return figure(title, width, below + COLOUR_BAR_HEIGHT + 2, [
    rows,
    colourBar({ ...scale, extremes: [NaN, NaN] }, Math.min(Math.round(left), width - 300), below),
  ]);
}
