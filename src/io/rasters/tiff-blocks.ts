import { inflateSync } from 'node:zlib';
import type { BaseDecoder, GeoTIFFImage, Pool } from 'geotiff';

type Library = typeof import('geotiff');

const LZW = 5;
const DEFLATE = [8, 32946];
const [DIFFERENCES, FLOATING_POINT] = [2, 3];

/**
 * Decodes an image's blocks, in the shape of the library's pool of workers. Left to itself, the
 * library can loop on damaged LZW data, and misreads differences in a big-endian file.
 */
export function blockDecoder(library: Library, image: GeoTIFFImage): Pool {
  const [width, sampleBytes] = [image.getTileWidth(), Math.ceil(image.getBitsPerSample() / 8)];
  const blockBytes = width * image.getTileHeight() * sampleBytes;
  const bindParameters = (
    compression: number,
    given: BaseDecoder['parameters'],
  ): Pick<BaseDecoder, 'decode'> => ({
    async decode(stored) {
      // libtiff has written these in two orders, and nothing in the file tells which.
      if (given.predictor === FLOATING_POINT && !image.littleEndian)
        throw new Error('it is big-endian with predictor 3; save it again, as with gdal_translate');
      let plain: ArrayBufferLike | undefined;
      if (compression === LZW) plain = decodeLzw(new Uint8Array(stored), blockBytes).buffer;
      else if (DEFLATE.includes(compression))
        plain = new Uint8Array(
          inflateSync(new Uint8Array(stored), { maxOutputLength: 2 * blockBytes + 2 ** 24 }),
        ).buffer;
      const hasDifferences = given.predictor === DIFFERENCES;
      const decoder = await library.getDecoder(
        plain ? 1 : compression,
        hasDifferences ? { ...given, predictor: 1 } : given,
      );
      const block = await decoder.decode(plain ?? stored);
      if (hasDifferences)
        accumulate(new Uint8Array(block), width * sampleBytes, sampleBytes, image.littleEndian);
      return block;
    },
  });
  return { bindParameters } as unknown as Pool;
}

/** Adds to each sample the one before it in its row, byte by byte with a carry. */
function accumulate(
  bytes: Uint8Array,
  rowBytes: number,
  sampleBytes: number,
  isLittleEndian: boolean,
): void {
  for (let sample = 0; sample < bytes.length; sample += sampleBytes) {
    if (sample % rowBytes === 0) continue;
    for (let [i, sum] = [0, 0]; i < sampleBytes; i++) {
      const at = sample + (isLittleEndian ? i : sampleBytes - 1 - i);
      bytes[at] = sum = bytes[at] + bytes[at - sampleBytes] + (sum >> 8);
    }
  }
}

const [CLEAR, END, FIRST_FREE, TABLE_SIZE] = [256, 257, 258, 4096];

/** Section 13 of TIFF 6.0. Each entry of the table is a stretch of the output so far. */
function decodeLzw(input: Uint8Array, size: number): Uint8Array {
  const output = new Uint8Array(size);
  const [starts, lengths] = [new Int32Array(TABLE_SIZE), new Int32Array(TABLE_SIZE)];
  let [written, bit, width, free, previousLength] = [0, 0, 9, FIRST_FREE, 0];
  while (written < size && bit + width <= 8 * input.length) {
    const byte = Math.floor(bit / 8);
    const window = (input[byte] << 16) | (input[byte + 1] << 8) | input[byte + 2];
    const code = (window >> (24 - width - (bit % 8))) & ((1 << width) - 1);
    bit += width;
    if (code === END) break;
    if (code === CLEAR) {
      [width, free, previousLength] = [9, FIRST_FREE, 0];
      continue;
    }
    if (previousLength > 0 && free < TABLE_SIZE) {
      starts[free] = written - previousLength;
      lengths[free++] = previousLength + 1;
      if (free + 1 === 1 << width && width < 12) width++;
    }
    if (code >= free) throw new Error('the compressed pixels are not valid');
    previousLength = code < CLEAR ? 1 : lengths[code];
    if (code < CLEAR) output[written] = code;
    else for (let i = 0; i < previousLength; i++) output[written + i] = output[starts[code] + i];
    written += previousLength;
  }
  return written < size ? output.slice(0, written) : output;
}
