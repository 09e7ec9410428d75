import { parse } from 'csv-parse/sync';
import { InputError } from '../errors.js';
import { readText } from './files.js';

export interface Table {
  file: string;
  headers: string[];
  /** The line of the file that holds each row. */
  lines: number[];
  /** A column's numbers, with NaN for a gap. */
  numbers(column: number): Float64Array;
}

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const GAP = /^(|nan|na|n\/a|null)$/i;

export async function readTable(file: string): Promise<Table> {
  const options = {
    info: true,
    relax_column_count: true,
    skip_empty_lines: true,
    trim: true,
    comment: '#',
  };
  let records: { record: string[]; info: { lines: number } }[];
  try {
    records = parse(await readText(file), options) as unknown as typeof records;
  } catch (error) {
    throw error instanceof InputError ? error : new InputError((error as Error).message, { file });
  }
  const [header, ...rows] = records;
  if (!header) throw new InputError('the file is empty', { file });
  return {
    file,
    headers: header.record,
    lines: rows.map(({ info }) => info.lines),
    numbers: (column) =>
      Float64Array.from(rows, ({ record, info }) => {
        const text = record[column] ?? '';
        if (GAP.test(text)) return NaN;
        if (NUMBER.test(text)) return Number(text);
        throw new InputError(`"${text}" in column "${header.record[column]}" is not a number`, {
          file,
          line: info.lines,
        });
      }),
  };
}
