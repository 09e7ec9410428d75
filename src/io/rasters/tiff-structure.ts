import { InputError } from '../../errors.js';

/** Bytes in a value of each of TIFF's field types. */
export const TIFF_TYPE_BYTES = [0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4, 0, 0, 8, 8, 8];

/**
 * Refuses a TIFF whose first directory points outside the file. The decoder trusts these counts,
 * and would allocate whatever a damaged one claims.
 */
export function checkTiffStructure(bytes: Uint8Array, file: string): void {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const isLittleEndian = bytes[0] === 0x49;
  const demand = (start: number, length: number, pointer: number): void => {
    if (start + length <= bytes.length) return;
    const reason = `at byte ${pointer}: the file is cut short or damaged; it has ${bytes.length} bytes, but needs ${start + length}`;
    throw new InputError(reason, { file });
  };
  const unsigned = (at: number, size: number): number => {
    demand(at, size, at);
    if (size === 8) return Number(view.getBigUint64(at, isLittleEndian));
    return size === 4 ? view.getUint32(at, isLittleEndian) : view.getUint16(at, isLittleEndian);
  };
  const version = unsigned(2, 2);
  if (version !== 42 && version !== 43) throw new InputError('this is not a TIFF file', { file });
  const [word, countBytes] = version === 43 ? [8, 8] : [4, 2];
  const directory = unsigned(word, word);
  const [count, entryBytes] = [unsigned(directory, countBytes), 4 + 2 * word];
  demand(directory + countBytes, count * entryBytes + word, directory);
  for (let entry = 0; entry < count; entry++) {
    const at = directory + countBytes + entry * entryBytes;
    const length = (TIFF_TYPE_BYTES[unsigned(at + 2, 2)] || 1) * unsigned(at + 4, word);
    if (length > word) demand(unsigned(at + 4 + word, word), length, at);
  }
}
