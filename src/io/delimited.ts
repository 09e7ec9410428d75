/* Text cut into rows of cells. It does not know yet which rows are titles, headers or data. */
import { InputError } from '../errors.js';
import { type DecimalMark, kindOf } from './cells.js';
import { isClock, isDate } from './dates.js';

/** A space stands for any run of blanks, and a line end for a single column. */
export type Separator = '\t' | ';' | '|' | ',' | ' ' | '\n';

/** The rows of a text file or of a sheet. */
export interface Sheet {
  name?: string;
  /** Absent in a workbook. */
  separator?: Separator;
  /** The last line has no line end, as when a file is cut short. */
  endsAbruptly?: boolean;
  length: number;
  /** Trimmed and unquoted. A comment has none. */
  cells(row: number): string[];
  cell(row: number, column: number): string;
  /** The row as it is written. */
  text(row: number): string;
}

/** The earlier wins a tie. */
const SEPARATORS: Separator[] = ['\t', ';', '|', ',', ' ', '\n'];
const LONGEST_LINE = 1e6;
const MOST_LINES = 20e6;
const MOST_LINES_IN_A_CELL = 100;
const SAMPLE_LINES = 200;

/** Spreadsheets' errors, such as #N/A and #DIV/0!, start like comments but are cells. */
export const COMMENT = /^\s*(?:#(?!N\/A|NV\b|[A-Z/0]+[!?])#*|%+|!+|\/\/|```)/;

export function splitText(
  text: string,
  file: string,
  stated: { separator?: Separator; decimal?: DecimalMark },
): Sheet {
  const lines = text.split('\n', MOST_LINES + 1);
  if (lines.length > MOST_LINES)
    throw new InputError(`the table has more than ${MOST_LINES / 1e6} million lines`, { file });
  const long = lines.findIndex((line) => line.length > LONGEST_LINE);
  if (long >= 0)
    throw new InputError('this line is longer than a million characters', { file, line: long + 1 });
  const declared = /^"?sep=([\t;|,])"?[\s;,]*$/i.exec(lines[0])?.[1] as Separator | undefined;
  if (declared) lines[0] = '';
  if (text.includes('"')) joinQuotedLines(lines, file);
  const separator = stated.separator ?? declared ?? findSeparator(lines, stated.decimal);
  const cells = (row: number): string[] =>
    COMMENT.test(lines[row]) ? [] : splitLine(lines[row], separator);
  return {
    separator,
    endsAbruptly: lines.at(-1)!.trim() !== '',
    length: lines.length,
    cells,
    cell: (row, column) =>
      separator === ' ' || /["#]/.test(lines[row])
        ? (cells(row)[column] ?? '')
        : plainCell(lines[row], separator, column),
    text: (row) => lines[row],
  };
}

/** One cell of a line without quotes, sparing the work of cutting out the others. */
function plainCell(line: string, separator: string, column: number): string {
  let start = 0;
  for (let i = 0; i < column; i++) {
    start = line.indexOf(separator, start) + 1;
    if (start === 0) return '';
  }
  const end = line.indexOf(separator, start);
  return line.slice(start, end < 0 ? undefined : end).trim();
}

/** A quoted cell may hold line ends. Its later lines are left empty, so that the count holds. */
function joinQuotedLines(lines: string[], file: string): void {
  const isOdd = (line: string): boolean => line.includes('"') && line.split('"').length % 2 === 0;
  for (let row = 0; row < lines.length; row++) {
    const line = lines[row];
    if (!isOdd(line) || COMMENT.test(line) || !/(?:^|[,;\t|]) ?"(?:[^"]|"")+$/.test(line)) continue;
    const count = lines.slice(row + 1, row + MOST_LINES_IN_A_CELL).findIndex(isOdd) + 1;
    if (count === 0) throw new InputError('a quote is never closed', { file, line: row + 1 });
    lines[row] = lines.slice(row, row + count + 1).join(' ');
    lines.fill('', row + 1, row + count + 1);
  }
}

const QUOTED_CELL = Object.fromEntries(
  SEPARATORS.map((separator) => {
    const stop = separator === ' ' ? ' \\t' : separator;
    const [padding, end] = separator === ' ' ? ['', `[${stop}]+`] : [' *', `[${stop}]`];
    const cell = `${padding}"([^"]*(?:""[^"]*)*)"${padding}|([^${stop}]*)`;
    return [separator, new RegExp(`(?:${cell})(${end}|$)`, 'y')];
  }),
);

export function splitLine(written: string, separator: Separator): string[] {
  const hasQuotes = written.includes('"');
  const remark = hasQuotes ? -1 : written.indexOf(' # ');
  const whole = remark < 0 ? written : written.slice(0, remark);
  const line = separator === ' ' ? whole.trim() : whole;
  let cells: string[] = [];
  if (hasQuotes) {
    const pattern = QUOTED_CELL[separator];
    pattern.lastIndex = 0;
    for (let hasMore = true; hasMore;) {
      const [, inQuotes, bare, end] = pattern.exec(line)!;
      cells.push(inQuotes?.replaceAll('""', '"') ?? bare);
      hasMore = end !== '';
    }
  } else cells = line.split(separator === ' ' ? /[ \t]+/ : separator);
  if (separator === ' ' && line.includes(':')) return withDatesJoined(cells);
  return separator === ' ' && !hasQuotes ? cells : cells.map((cell) => cell.trim());
}

/** Among blanks, a date and its time of day are one cell. */
function withDatesJoined(words: string[]): string[] {
  const cells: string[] = [];
  for (const word of words) {
    const joined = `${cells.at(-1)} ${word}`;
    const goesOn = isClock(word) || /^(?:[ap]m|z|utc|gmt|[+-]\d\d:\d\d)$/i.test(word);
    if (goesOn && isDate(joined)) cells[cells.length - 1] = joined;
    else cells.push(word);
  }
  return cells;
}

/** Up to a few hundred indices below `length`: the first ones, and others spread over the rest. */
export function sampleOf(length: number): number[] {
  const stride = Math.ceil(length / SAMPLE_LINES);
  const indices: number[] = [];
  for (let i = 0; i < length; i += i < SAMPLE_LINES / 2 ? 1 : stride) indices.push(i);
  return indices.at(-1)! < length - 1 ? [...indices, length - 1] : indices;
}

/** The separator under which the most digits fall into well-formed numbers and dates. */
function findSeparator(lines: string[], decimal?: DecimalMark): Separator {
  const filled = lines.filter((line) => /[^\s,;]/.test(line) && !COMMENT.test(line));
  const sample = sampleOf(filled.length).map((i) => filled[i].slice(0, 2000));
  const scores = SEPARATORS.map((separator) => {
    let [digits, cut] = [0, 0];
    for (const line of sample) {
      if (separator === decimal && !line.includes('"')) continue;
      const cells = splitLine(line, separator);
      if (cells.length < 2 && separator !== '\n') continue;
      const kinds = cells.map(kindOf);
      // Any sentence falls apart at its blanks, so a number in a title proves little.
      const weight = separator === ' ' && kinds[0] === 'word' ? 0.01 : 1;
      for (const [i, cell] of cells.entries())
        if (kinds[i] === 'value') digits += weight * cell.replace(/\D/g, '').length;
      cut += Number(cells.length > 1 && separator !== ' ');
    }
    // Without any numbers, a separator that is in every line is the best guess.
    return digits || Number(cut === sample.length) * 1e-3;
  });
  // Under a header with commas, 1,5 is two numbers.
  const header = sample[sample.findIndex((line) => /^\s*[-+]?\d/.test(line)) - 1];
  if (header?.includes(',') && scores[SEPARATORS.indexOf(',')] >= 1) scores.pop();
  return SEPARATORS[scores.indexOf(Math.max(...scores))];
}
