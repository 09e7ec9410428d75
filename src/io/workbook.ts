import { InputError } from '../errors.js';
import { DAY } from './dates.js';
import type { Sheet } from './delimited.js';

const LARGEST_UNPACKED = 400e6;
const MOST_CELLS = 50e6;
/** Spreadsheets count days from here, so a time without a date lands just after it. */
const DAY_ZERO = Date.UTC(1899, 11, 30);

/** The sheets of an xlsx file, with each cell as the text that a CSV file would hold. */
export async function readWorkbook(bytes: Uint8Array, file: string): Promise<Sheet[]> {
  try {
    await checkSize(bytes, file);
    const { default: readXlsx } = await import('read-excel-file/node');
    return (await readXlsx(Buffer.from(bytes))).map(({ sheet, data }) => {
      const cells = (row: number): string[] => data[row].map(cellText);
      const text = (row: number): string => cells(row).join(' ').trim();
      return {
        name: sheet,
        length: data.length,
        cells: (row) => (/^#(?![A-Z/0]+[!?]|N\/A)/.test(cellText(data[row][0])) ? [] : cells(row)),
        cell: (row, column) => cellText(data[row][column]),
        text,
      };
    });
  } catch (error) {
    if (error instanceof InputError) throw error;
    const cause = String((error as Error).message).split('\n')[0];
    throw new InputError(`this is not an xlsx workbook, or it is damaged (${cause})`, { file });
  }
}

/** A small file can unpack to gigabytes, or name one far cell and so span billions. */
async function checkSize(bytes: Uint8Array, file: string): Promise<void> {
  const { unzipSync } = await import('fflate');
  let size = 0;
  const sheets = unzipSync(bytes, {
    filter: ({ name, originalSize }) => {
      if ((size += originalSize) <= LARGEST_UNPACKED) return /worksheets\/[^/]+\.xml$/.test(name);
      const reason = `the workbook unpacks to more than ${LARGEST_UNPACKED / 1e6} MB; save it as CSV`;
      throw new InputError(reason, { file });
    },
  });
  for (const xml of Object.values(sheets)) {
    let [rows, columns] = [0, 0];
    const addresses = Buffer.from(xml)
      .toString('latin1')
      .matchAll(/ r="([A-Z]*)(\d+)"/g);
    for (const [, letters, row] of addresses) {
      const column = [...letters].reduce((sum, letter) => sum * 26 + parseInt(letter, 36) - 9, 0);
      [rows, columns] = [Math.max(rows, +row), Math.max(columns, column, 1)];
    }
    if (rows * columns > MOST_CELLS)
      throw new InputError(`a sheet spans more than ${MOST_CELLS / 1e6} million cells`, { file });
  }
}

function cellText(value: unknown): string {
  if (!(value instanceof Date)) return String(value ?? '').trim();
  // The library rounds a fraction of a day down, which can lose a millisecond.
  const time = value.getTime() + Number((value.getTime() + 1) % 10 === 0);
  const written = new Date(time).toISOString().slice(0, -1);
  if (time < DAY_ZERO || time > DAY_ZERO + 366 * DAY) return written.replace('T00:00:00.000', '');
  return `${Math.floor((time - DAY_ZERO) / 3_600_000)}${written.slice(13)}`;
}
