import { InputError } from '../errors.js';
import { type DecimalMark, kindOf, quoted } from './cells.js';
import { type Separator, type Sheet, sampleOf, splitText } from './delimited.js';
import { LARGEST_TEXT, readBytes } from './files.js';
import { type Block, findBlocks } from './table-layout.js';
import { Table } from './table.js';
import { decodeText, startsWithBytes } from './text.js';
import { readWorkbook } from './workbook.js';

/** What cannot always be told from the file. */
export interface TableOptions {
  encoding?: string;
  separator?: Separator;
  decimal?: DecimalMark;
  /** A name, or a number from 1. */
  sheet?: string | number;
  /** Which of several tables, from 1. */
  table?: number;
}

const ZIP = [0x50, 0x4b, 3, 4];
const OTHER_FORMATS: [start: number[], advice: string][] = [
  [[0xd0, 0xcf, 0x11, 0xe0], 'an old or protected Excel file; save it as xlsx or CSV'],
  [[0x1f, 0x8b], 'a compressed file; unpack it'],
  [[0x25, 0x50, 0x44, 0x46, 0x2d], 'a PDF file, not a table'],
];

/** Reads CSV, TSV, blank-separated text, USGS RDB or xlsx, going by the content. */
export async function readTable(file: string, options: TableOptions = {}): Promise<Table> {
  const bytes = await readBytes(file, LARGEST_TEXT);
  const other = OTHER_FORMATS.find(([start]) => startsWithBytes(bytes, start));
  if (other) throw new InputError(`this is ${other[1]}`, { file });
  if (startsWithBytes(bytes, ZIP))
    return tableOf(
      chooseSheet(await readWorkbook(bytes, file), file, options.sheet),
      file,
      options,
    );
  if (options.sheet !== undefined)
    throw new InputError('the case names a sheet, but this is not an xlsx workbook', { file });
  return parseTable(await decodeText(bytes, file, options.encoding), file, options);
}

export function parseTable(text: string, file: string, options: TableOptions = {}): Table {
  if (/^\s*<(?:!doctype|html|\?xml)/i.test(text.slice(0, 200)))
    throw new InputError('this is a web page or XML, not a table', { file });
  return tableOf(splitText(text, file, options), file, options);
}

function tableOf(sheet: Sheet, file: string, options: TableOptions): Table {
  const block = chooseBlock(findBlocks(sheet), file, options.table);
  const unread = block.rows.length
    ? undefined
    : block.above.find((row) => kindOf(sheet.cells(row)[0] ?? '') === 'junk');
  if (unread !== undefined)
    throw new InputError(`cannot find numbers in ${quoted(sheet.text(unread))}`, {
      file,
      line: unread + 1,
    });
  const table = new Table(file, sheet, block, options.decimal);
  const mayBeDecimals =
    sheet.separator === ',' &&
    table.headed === 'unmatched' &&
    sampleOf(table.length).every((i) => /^\s*[+-]?\d+,\d+\s*$/.test(sheet.text(table.line(i) - 1)));
  if (mayBeDecimals && !options.decimal && !options.separator) {
    throw table.error(
      0,
      'this may be two columns, or one with a decimal comma; add decimal: point or decimal: comma',
    );
  }
  return table;
}

function chooseSheet(sheets: Sheet[], file: string, wanted?: string | number): Sheet {
  const names = sheets.map(({ name = '' }) => quoted(name)).join(', ');
  if (wanted === undefined) {
    const filled = sheets.filter((sheet) => findBlocks(sheet).some(({ rows }) => rows.length));
    if (filled.length <= 1) return filled[0] ?? sheets[0];
    throw new InputError(`several sheets hold numbers; choose one of ${names} with sheet:`, {
      file,
    });
  }
  const sheet =
    sheets.find(({ name }) => name?.toLowerCase() === String(wanted).toLowerCase()) ??
    (typeof wanted === 'number' ? sheets[wanted - 1] : undefined);
  if (sheet) return sheet;
  throw new InputError(`there is no sheet "${wanted}"; the sheets are ${names}`, { file });
}

function chooseBlock(blocks: Block[], file: string, wanted?: number): Block {
  if (blocks.length === 0) throw new InputError('the file is empty', { file });
  if (wanted === undefined && blocks.length > 1) {
    const starts = blocks.slice(0, 6).map(({ rows }) => rows[0] + 1);
    throw new InputError(
      `text divides the file into ${blocks.length} tables, with rows from lines ${starts.join(', ')}; choose one with table: 1, or start a remark with #`,
      { file, line: blocks[1].above[0] + 1 },
    );
  }
  const block = blocks[(wanted ?? 1) - 1];
  if (!block)
    throw new InputError(`there is no table ${wanted}; the file has ${blocks.length}`, { file });
  return block;
}
