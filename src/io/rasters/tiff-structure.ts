import { InputError } from '../../errors.js';

/** Bytes in a value of each of TIFF's field types. */
const TIFF_TYPE_BYTES = [0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4, 0, 0, 8, 8, 8];
/** Enough for a raster with its mask and all their overviews; any others are not looked at. */
const MOST_IMAGES = 64;

/**
 * Refuses a TIFF whose directories point outside the file, and counts its images. The decoder
 * trusts the directories, and would allocate whatever a damaged one claims.
 */
export function checkTiffStructure(bytes: Uint8Array, file: string): number {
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
  const entryBytes = 4 + 2 * word;
  let images = 0;
  for (let directory = unsigned(word, word); directory && images < MOST_IMAGES; images++) {
    const first = directory + countBytes;
    const end = first + unsigned(directory, countBytes) * entryBytes;
    demand(end, word, directory);
    for (let at = first; at < end; at += entryBytes) {
      const length = (TIFF_TYPE_BYTES[unsigned(at + 2, 2)] || 1) * unsigned(at + 4, word);
      if (length > word) demand(unsigned(at + 4 + word, word), length, at);
    }
    directory = unsigned(end, word);
  }
  return images;
}
