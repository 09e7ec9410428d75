import { InputError } from '../../errors.js';
import { quoted } from '../cells.js';
import { cardsOf, parseDecimal } from '../words.js';
import { type Raster, USUAL_NO_DATA, type Window, isImplausible } from './raster.js';

const KEYS =
  'ncols nrows xllcorner yllcorner xllcenter yllcenter cellsize dx dy nodata_value'.split(' ');
const SPELLINGS = new Map([
  ['xllcentre', 'xllcenter'],
  ['yllcentre', 'yllcenter'],
  ['nodata', 'nodata_value'],
]);
const NOT_A_NUMBER = /^[+-]?nan$/i;

/** An ESRI ASCII grid. Its values run from the top row down, and lines may break anywhere. */
export function parseEsriGrid(text: string, file: string): Raster {
  const header = new Map<string, number>();
  let firstLine = Infinity;
  for (const card of cardsOf(text, file)) {
    const word = card.keyword.toLowerCase();
    if (!/^[a-z]/.test(word) || NOT_A_NUMBER.test(word)) {
      firstLine = card.location.line!;
      break;
    }
    const key = SPELLINGS.get(word) ?? word;
    if (!KEYS.includes(key))
      throw card.error(`${quoted(card.words[0])} is not one of ${KEYS.join(', ')}`);
    if (header.has(key)) throw card.error(`${key} is given twice`);
    const value = key === 'nodata_value' && NOT_A_NUMBER.test(card.text(1)) ? NaN : card.number(1);
    if (/^(n[cr]|cell|d)/.test(key) && !((key[0] === 'n' ? card.integer(1) : value) > 0))
      throw card.error(`${key} must be above zero`);
    header.set(key, value);
    if (key === 'cellsize' && card.words.length > 2)
      header.set('dy', Math.abs(card.number(2)) || value);
  }
  const entry = (...keys: string[]): number => {
    const key = keys.find((candidate) => header.has(candidate));
    if (key) return header.get(key)!;
    throw new InputError(`the header has no ${keys.join(' or ')}`, { file });
  };
  const [columns, rows] = [entry('ncols'), entry('nrows')];
  const [dx, dy] = [entry('dx', 'cellsize'), entry('dy', 'cellsize')];
  const corner = (axis: string, step: number): number =>
    entry(`${axis}llcorner`, `${axis}llcenter`) - (header.has(`${axis}llcorner`) ? 0 : step / 2);
  const lattice = { x: corner('x', dx), y: corner('y', dy), dx, dy, columns, rows };
  const noData = header.get('nodata_value');
  // The header and the values may give the marker to different numbers of digits.
  const gaps = new Set(noData === undefined ? USUAL_NO_DATA : [Math.fround(noData)]);
  const promise = `the header promises ${columns} by ${rows} values`;
  if (2 * columns * rows > text.length)
    throw new InputError(`${promise}, but the file is too short for them`, { file });

  const read = async (window: Window): Promise<Float64Array> => {
    const values = new Float64Array(window.columns * window.rows);
    let [count, line] = [0, firstLine];
    for (const card of cardsOf(text, file)) {
      if (card.location.line! < firstLine) continue;
      line = card.location.line!;
      if (count + card.words.length > columns * rows)
        throw card.error(`${promise}, but there are more`);
      for (const word of card.words) {
        const value = parseDecimal(word);
        if (Number.isNaN(value) && !NOT_A_NUMBER.test(word)) {
          const hint = /\d,\d/.test(word)
            ? '; write decimal points, and blanks between values'
            : '';
          throw card.error(`expected a number, but found ${quoted(word)}${hint}`);
        }
        const column = (count % columns) - window.column;
        const row = rows - 1 - Math.floor(count++ / columns) - window.row;
        if (column < 0 || column >= window.columns || row < 0 || row >= window.rows) continue;
        const isGap = gaps.has(Math.fround(value)) || isImplausible(value);
        values[row * window.columns + column] = isGap ? NaN : value;
      }
    }
    if (count === columns * rows) return values;
    throw new InputError(`${promise}, but the file ends after ${count}`, { file, line });
  };
  return { lattice, read };
}
