/* Finds the tables in a sheet: which rows are data, and which lines above them are headers. */
import { kindOf } from './cells.js';
import { COMMENT, type Separator, type Sheet, sampleOf, splitLine } from './delimited.js';

export interface Block {
  rows: number[];
  /** The rows between this block and the one before, comments included. */
  above: number[];
}

export interface Heading {
  /** The header lines, from the top, cut into cells. */
  lines: string[][];
  /** A `comment` may be a header or just a remark. `unmatched` text does not fit the columns. */
  origin: 'header' | 'comment' | 'unmatched' | 'none';
}

interface Shape {
  /** The number of cells up to the last that is filled. */
  width: number;
  values: number;
  words: number;
  first?: 'value' | 'word' | 'junk';
}

const MOST_HEADER_LINES = 4;
const MOST_DETAIL_LINES = 50;
const TOTAL = /^(?:totals?|sum|summe):?$/i;
const STATISTIC = /^(?:mean|average|avg|min|max|minimum|maximum|count):?$/i;

export function filledWidth(cells: readonly string[]): number {
  return cells.findLastIndex((cell) => cell !== '') + 1;
}

function shapeOf(cells: readonly string[]): Shape {
  const shape: Shape = { width: filledWidth(cells), values: 0, words: 0 };
  for (const cell of cells) {
    const kind = kindOf(cell);
    if (kind === 'gap') continue;
    shape.first ??= kind;
    if (kind === 'value') shape.values++;
    if (kind === 'word') shape.words++;
  }
  return shape;
}

/** Whether the data rows start with a name, as those of a list of gauges do. */
function rowsAreNamed(sheet: Sheet): boolean {
  let balance = 0;
  for (const row of sampleOf(sheet.length)) {
    const { first, values } = shapeOf(sheet.cells(row));
    // A line with one value is more often a detail such as "Station, 42".
    if (values) balance += (first === 'word' ? 1 : -1.5) * (values > 1 ? values : 0.1);
  }
  return balance > 0;
}

export function findBlocks(sheet: Sheet): Block[] {
  const isNamed = rowsAreNamed(sheet);
  const blocks: Block[] = [];
  let pending: number[] = [];
  const closeBlock = (): void => {
    const rows = blocks.at(-1)?.rows;
    if (rows) pending = absorbFlawedRows(sheet, rows, pending);
  };
  for (let row = 0; row < sheet.length; row++) {
    const { first, values, width } = shapeOf(sheet.cells(row));
    const isData =
      first === undefined
        ? isRowOfGaps(sheet, row, width) && blocks.length > 0 && !hasText(sheet, pending)
        : values > 0 && (first !== 'word' || isNamed);
    if (!isData) {
      if (first !== undefined || COMMENT.test(sheet.text(row))) pending.push(row);
      continue;
    }
    if (pending.length) closeBlock();
    if (blocks.length === 0 || hasText(sheet, pending)) blocks.push({ rows: [], above: pending });
    blocks.at(-1)!.rows.push(row);
    if (pending.length) pending = [];
  }
  closeBlock();
  if (blocks.length === 0) return pending.length ? [{ rows: [], above: pending }] : [];
  return withoutDetails(sheet, blocks).map((block) => tidied(sheet, block));
}

/** Such as "NaN", which holds a place in a series, unlike a rule of dashes. */
function isRowOfGaps(sheet: Sheet, row: number, width: number): boolean {
  return width > 0 && /[a-z]/i.test(sheet.text(row));
}

function hasText(sheet: Sheet, rows: readonly number[]): boolean {
  return rows.length > 0 && rows.findLast((row) => sheet.cells(row).length > 0) !== undefined;
}

/** A row with a slip in its first cell is still a row, to be refused if that cell is read. */
function absorbFlawedRows(sheet: Sheet, rows: number[], after: number[]): number[] {
  const { width } = shapeOf(sheet.cells(rows.at(-1)!));
  const end = after.findIndex((row) => {
    const shape = shapeOf(sheet.cells(row));
    if (shape.width === 0) return false;
    const isAdjacent = row === rows.at(-1)! + 1;
    const hasNumbers = shape.values > 0 || (width === 1 && /\d/.test(sheet.text(row)));
    const isRow =
      shape.first === 'junk'
        ? isAdjacent || !/\p{L}{2}/u.test(sheet.text(row))
        : hasNumbers && shape.width >= width && (isAdjacent || shape.values > 1);
    if (isRow) rows.push(row);
    return !isRow;
  });
  return end < 0 ? [] : after.filter((row) => row > rows.at(-1)!);
}

/** Lines such as "Station, 42" or "2024 survey" above a table are not a table of their own. */
function withoutDetails(sheet: Sheet, blocks: Block[]): Block[] {
  const isDetail = (row: number): boolean => {
    const { values, words } = shapeOf(sheet.cells(row));
    return values <= 1 && (words > 0 || isTitleDate(row));
  };
  const isTitleDate = (row: number): boolean => row < 3 && /\d[-/]\d/.test(sheet.text(row));
  const kept: Block[] = [];
  let skipped: number[] = [];
  for (const block of blocks) {
    const { rows, above } = block;
    const isHeaded =
      shapeOf(sheet.cells(rows[0])).first === 'value' && hasText(sheet, above) && rows.length > 1;
    const isShort = rows.length <= MOST_DETAIL_LINES;
    if (block !== blocks.at(-1) && isShort && !isHeaded && rows.every(isDetail))
      skipped.push(...above.slice(-MOST_DETAIL_LINES), ...rows);
    else {
      kept.push({ rows, above: skipped.concat(above) });
      skipped = [];
    }
  }
  return kept;
}

/** A gauge may be called "mean" too, but then its row looks like the others. */
function isSummary(sheet: Sheet, row: number, typical: number): boolean {
  const [cells, others] = [sheet.cells(row), sheet.cells(typical)];
  const label = cells.find(Boolean) ?? '';
  if (TOTAL.test(label)) return true;
  return (
    STATISTIC.test(label) &&
    others.some((cell, i) => kindOf(cell) !== kindOf(cells[i] ?? '') && kindOf(cell) !== 'gap')
  );
}

function tidied(sheet: Sheet, { rows, above }: Block): Block {
  while (rows.length > 1 && isSummary(sheet, rows.at(-1)!, rows[0])) rows.pop();
  // Rows with a slip in their first cell may come straight after the header.
  const { width } = shapeOf(sheet.cells(rows[0]));
  const header = above.findLastIndex((row) => {
    const shape = shapeOf(sheet.cells(row));
    return shape.values === 0 || shape.width < width;
  });
  const cells = header < 0 ? [] : sheet.cells(above[header]);
  const flawed = above.slice(header + 1);
  const isFlawed =
    flawed[0] === above[header] + 1 &&
    filledWidth(cells) >= width &&
    flawed.every((row) => shapeOf(sheet.cells(row)).width >= width);
  return isFlawed
    ? { rows: flawed.concat(rows), above: above.slice(0, header + 1) }
    : { rows, above };
}

/** The header of a block whose rows have `width` cells. */
export function findHeading(sheet: Sheet, above: readonly number[], width: number): Heading {
  const texts = above.filter((row) => sheet.cells(row).length > 0);
  const lines: string[][] = [];
  for (const [i, row] of texts.slice(-MOST_HEADER_LINES).reverse().entries()) {
    const cells = headerCells(sheet, row, width);
    if (!cells || (i > 0 && (row !== texts.at(-i)! - 1 || shapeOf(cells).values > 0))) break;
    lines.unshift(cells);
  }
  if (lines.length) return { lines, origin: 'header' };
  const comments = above.filter(
    (row) => sheet.cells(row).length === 0 && /\p{L}/u.test(sheet.text(row)),
  );
  for (const row of comments.slice(-2).reverse()) {
    const text = sheet
      .text(row)
      .replace(COMMENT, '')
      .replace(/^\s*columns?\s*:/i, '')
      .trim();
    const cells = sheet.separator ? namesIn(text, width) : sheetComment(sheet, row, width);
    if (!cells || shapeOf(cells).values > 0) break;
    lines.unshift(cells);
  }
  if (lines.length) return { lines, origin: 'comment' };
  return { lines, origin: texts.length ? 'unmatched' : 'none' };
}

function sheetComment(sheet: Sheet, row: number, width: number): string[] | undefined {
  const cells = Array.from({ length: width }, (_, i) =>
    sheet.cell(row, i).replace(COMMENT, '').trim(),
  );
  return cells.every(Boolean) ? cells : undefined;
}

function headerCells(sheet: Sheet, row: number, width: number): string[] | undefined {
  if (sheet.separator === ' ') return namesIn(sheet.text(row).trim(), width);
  const cells = sheet.cells(row);
  const isTitle = width > 1 && filledWidth(cells) === 1;
  return isTitle ? namesIn(cells[0], width, ['\t', ';', ',']) : cells;
}

/** Cuts a line into exactly `width` names, which may hold blanks themselves. */
function namesIn(
  text: string,
  width: number,
  separators: Separator[] = ['\t', ';', ',', ' '],
): string[] | undefined {
  if (width === 1) return text ? [text] : undefined;
  const ways = separators.flatMap((separator) =>
    separator === ' ' ? waysAmongBlanks(text) : [splitLine(text, separator).filter(Boolean)],
  );
  return ways.find((names) => names.length === width);
}

function waysAmongBlanks(text: string): string[][] {
  const words = splitLine(text, ' ');
  if (text.includes('"') || /^[([]/.test(text)) return [words];
  const withUnits = (line: string): string[] =>
    line.match(/[^\s([]+(?:\s*(?:\([^)]*\)|\[[^\]]*\])\S*)?/g) ?? [];
  return [
    text.split(/\s{2,}|\t/),
    withUnits(text),
    withUnits(text.replace(/\b(date)\s+(time)\b/i, '$1_$2')),
  ];
}
