import { InputError } from '../errors.js';
import { RDB_GAPS, describeRdbColumn, isNoaaHeader, isRdbTypeRow } from './agencies.js';
import { type DecimalMark, impliedMark, isGap, kindOf, parseNumber, quoted } from './cells.js';
import { type Sheet, sampleOf } from './delimited.js';
import { type Block, type Heading, filledWidth, findHeading } from './table-layout.js';

const MOST_COLUMNS = 16_384;

/** A header and its rows. Cells are read only when asked for, so unused columns may hold anything. */
export class Table {
  /** For each column, what the header lines say, from the top. */
  readonly labels: string[][];
  readonly headed: Heading['origin'];
  /** The titles and comments nearest above the rows. */
  readonly remarks: string[];
  readonly agency?: 'USGS' | 'NOAA';
  private readonly rows: number[];
  private readonly textColumns = new Set<number>();
  /** Tabs that only line the columns up count as one. */
  private isPadded = false;

  constructor(
    readonly file: string,
    private readonly sheet: Sheet,
    { rows, above }: Block,
    private readonly decimal?: DecimalMark,
  ) {
    this.rows = this.withoutCount(rows);
    const widths = this.rows.map((row) => filledWidth(sheet.cells(row)));
    const sampled = sampleOf(widths.length).map((i) => widths[i]);
    const usual = sampled.sort((a, b) => a - b)[sampled.length >> 1] ?? 0;
    const heading = findHeading(sheet, above, usual || filledWidth(sheet.cells(above.at(-1)!)));
    const widest = widths.reduce((a, b) => Math.max(a, b), 0);
    if (Math.max(widest, ...heading.lines.map(filledWidth)) > MOST_COLUMNS)
      throw this.error(undefined, `the table has more than ${MOST_COLUMNS} columns`);
    let { lines } = heading;
    if (lines.length > 1 && isRdbTypeRow(lines.at(-1)!)) {
      this.agency = 'USGS';
      const comments = above.map((row) => sheet.text(row));
      const [names, types] = lines.slice(-2);
      types.forEach((type, column) => /s$/i.test(type) && this.textColumns.add(column));
      lines = [names, names.map((name) => describeRdbColumn(name, comments) ?? '')];
    } else if (lines.length && isNoaaHeader(lines.at(-1)!)) this.agency = 'NOAA';
    else if (sheet.separator === '\t' && lines.length) lines = this.unpadded(lines);
    this.headed = heading.origin;
    this.remarks = above.slice(-100).map((row) => sheet.text(row).slice(0, 500));
    const named = Math.max(0, ...lines.map(filledWidth));
    if (!this.isPadded) this.checkWidths(widths, named || usual, lines);
    this.labels = Array.from(
      { length: this.isPadded ? named : Math.max(named, widest) },
      (_, column) => lines.map((cells) => cells[column] ?? ''),
    );
  }

  get length(): number {
    return this.rows.length;
  }

  /** The line of the file, or the row of the sheet, that holds a row. */
  line(row: number): number {
    return this.rows[row] + 1;
  }

  error(row: number | undefined, reason: string): InputError {
    const { name } = this.sheet;
    return new InputError(name === undefined ? reason : `${reason} (sheet ${quoted(name)})`, {
      file: this.file,
      line: row === undefined ? undefined : this.line(row),
    });
  }

  text(row: number, column: number): string {
    if (!this.isPadded) return this.sheet.cell(this.rows[row], column);
    return this.sheet.cells(this.rows[row]).filter(Boolean)[column] ?? '';
  }

  /** Some of the filled cells of a column. */
  sample(column: number): string[] {
    return sampleOf(this.length)
      .map((row) => this.text(row, column))
      .filter((text) => !isGap(text));
  }

  holdsText(column: number): boolean {
    const sample = this.sample(column);
    const isWords = sample.length > 0 && sample.every((text) => kindOf(text) === 'word');
    return isWords || this.textColumns.has(column);
  }

  describe(column: number): string {
    const name = this.labels[column].filter(Boolean).join(' ');
    return name ? `column ${quoted(name)}` : `column ${column + 1}`;
  }

  /** The numbers in some rows of a column, with NaN for a gap or for one of the words in `gaps`. */
  numbers(column: number, rows: readonly number[], gaps: readonly string[] = []): Float64Array {
    const texts = rows.map((row) => this.text(row, column));
    const mark = this.decimal ?? this.findDecimalMark(column, texts, rows);
    const words = [...gaps, ...(this.agency === 'USGS' ? RDB_GAPS : [])].map((word) =>
      word.toLowerCase(),
    );
    return new Float64Array(rows.length).map((_, i) => {
      const text = texts[i];
      if (words.length && words.includes(text.toLowerCase())) return NaN;
      const value = parseNumber(text, mark);
      if (Number.isFinite(value) || isGap(text)) return value;
      throw this.error(
        rows[i],
        `${quoted(text)} in ${this.describe(column)} is not a number${adviceOn(text, mark)}`,
      );
    });
  }

  /** 1,234 and 1.234 mean different things in different countries, so other cells must settle it. */
  private findDecimalMark(column: number, texts: string[], rows: readonly number[]): DecimalMark {
    const { separator } = this.sheet;
    const usesCommas = texts.some((text) => text.includes(',') && kindOf(text) === 'value');
    if (!usesCommas && (separator === undefined || separator === ',')) return '.';
    const markIn = (cells: string[]): DecimalMark | undefined =>
      impliedMark(cells.find((text) => impliedMark(text)) ?? '');
    const own = markIn(texts);
    const around =
      own ?? markIn(sampleOf(this.length).flatMap((row) => this.sheet.cells(this.rows[row])));
    const mark = around ?? (usesCommas && separator === ';' ? ',' : '.');
    const other = mark === '.' ? ',' : '.';
    // Only a number such as 1,234.5 or 1,234,567 proves that the other sign groups thousands.
    if (texts.some((text) => text.includes(other) && impliedMark(text) === mark)) return mark;
    const doubtful = texts.findIndex(
      (text) => text.includes(other) && !Number.isNaN(parseNumber(text, mark)),
    );
    if (doubtful < 0) return mark;
    throw this.error(
      rows[doubtful],
      `cannot tell whether ${quoted(texts[doubtful])} in ${this.describe(column)} has decimals or thousands; add decimal: point or decimal: comma`,
    );
  }

  /** Fortran programs state the number of rows on a line above them. */
  private withoutCount(rows: number[]): number[] {
    if (this.sheet.separator !== ' ' || rows.length < 2) return rows;
    const [count, ...rest] = this.sheet.cells(rows[0]);
    if (rest.length > 0 || !/^\d+$/.test(count) || this.sheet.cells(rows[1]).length < 2)
      return rows;
    if (Number(count) === rows.length - 1) return rows.slice(1);
    throw new InputError(`this line announces ${count} rows, but ${rows.length - 1} follow`, {
      file: this.file,
      line: rows[0] + 1,
    });
  }

  /** Drops the extra tabs that line up a header, or a header and its rows. */
  private unpadded(lines: string[][]): string[][] {
    const header = lines.at(-1)!;
    const count = header.filter(Boolean).length;
    const sample = sampleOf(this.length).map((i) => this.sheet.cells(this.rows[i]));
    const isAskew = sample.some((cells) => cells.some((cell, i) => cell && !header[i]));
    if (!header[0] || !isAskew) return lines;
    const compact = lines.map((cells) => cells.filter(Boolean));
    const isFull = (row: number): boolean => this.sheet.cells(row).filter(Boolean).length === count;
    const fits = (row: number): boolean => filledWidth(this.sheet.cells(row)) <= count;
    if (this.rows.every(fits) && this.rows.some(isFull)) return compact;
    this.isPadded = this.rows.every(isFull);
    return this.isPadded ? compact : lines;
  }

  /** Refuses rows whose cells may have slipped into the wrong columns. */
  private checkWidths(widths: number[], expected: number, header: string[][]): void {
    const { separator, endsAbruptly, length } = this.sheet;
    if (separator === undefined) return;
    const headerCells = Math.max(expected, ...header.map((cells) => cells.length));
    const lastNumeric = Array.from({ length: expected }).findLastIndex((_, column) =>
      this.sample(column).some((text) => kindOf(text) === 'value'),
    );
    widths.forEach((width, row) => {
      if (width === expected) return;
      const cells = this.sheet.cells(this.rows[row]);
      const counts = `this row has ${Math.max(width, Math.min(cells.length, expected))} cell(s), but ${header.length ? 'the header has' : 'others have'} ${expected}`;
      const hasExtra = cells.slice(headerCells).some((cell) => kindOf(cell) === 'value');
      if (hasExtra && (header.length || separator !== '\t')) {
        const hint =
          separator === ',' ? '; with decimal commas, separate the cells by semicolons' : '';
        throw this.error(row, counts + hint);
      }
      if (cells.length > lastNumeric) return;
      if (endsAbruptly && this.rows[row] === length - 1)
        throw this.error(row, `${counts}; the file seems to be cut short`);
      // Editors strip trailing tabs, and a lone first cell cannot have slipped.
      if (separator === ' ' || (separator !== '\t' && width > 1))
        throw this.error(row, `${counts}; write NaN where a value is missing`);
    });
  }
}

function adviceOn(text: string, mark: DecimalMark): string {
  if (Number.isFinite(parseNumber(text, mark === '.' ? ',' : '.')))
    return ` with "${mark}" as the decimal mark`;
  if (/\d\s*\p{L}\S*$/u.test(text) && Number.isNaN(Number(text)))
    return '; a unit belongs in the header';
  return /^[^#]*\d/.test(text) ? '' : `; if it marks a gap, add missing: [${quoted(text)}]`;
}
