import { deflateSync } from 'node:zlib';
import type { RGBColor } from 'd3-color';

const SIGNATURE = Buffer.from([137, 80, 78, 71, 13, 10, 26, 10]);

// zlib.crc32 is missing from Node 21 and early 22.
const REMAINDERS = new Int32Array(256).map((_, byte) => {
  for (let bit = 0; bit < 8; bit++) byte = byte & 1 ? 0xedb88320 ^ (byte >>> 1) : byte >>> 1;
  return byte;
});

function chunk(type: string, data: Uint8Array): Buffer {
  const bytes = Buffer.alloc(data.length + 12);
  bytes.writeUInt32BE(data.length);
  bytes.write(type, 4);
  bytes.set(data, 8);
  let sum = -1;
  for (let i = 4; i < bytes.length - 4; i++) sum = REMAINDERS[(sum ^ bytes[i]) & 255] ^ (sum >>> 8);
  bytes.writeInt32BE(~sum, bytes.length - 4);
  return bytes;
}

/** A data URL. `pixels` are places in the palette, row by row from below. Its last is clear. */
export function pngAddress(pixels: Uint8Array, columns: number, palette: RGBColor[]): string {
  const rows = pixels.length / columns;
  const header = Buffer.from([0, 0, 0, 0, 0, 0, 0, 0, 8, 3, 0, 0, 0]);
  header.writeUInt32BE(columns, 0);
  header.writeUInt32BE(rows, 4);
  // Each line starts with a zero, for "no filter".
  const lines = new Uint8Array((columns + 1) * rows);
  for (let row = 0; row < rows; row++) {
    const line = pixels.subarray(row * columns, (row + 1) * columns);
    lines.set(line, (rows - 1 - row) * (columns + 1) + 1);
  }
  const file = Buffer.concat([
    SIGNATURE,
    chunk('IHDR', header),
    chunk('PLTE', Uint8Array.from(palette.flatMap(({ r, g, b }) => [r, g, b]))),
    chunk('tRNS', new Uint8Array(palette.length).fill(255, 0, -1)),
    chunk('IDAT', deflateSync(lines, { level: 4 })),
    chunk('IEND', new Uint8Array()),
  ]);
  return `data:image/png;base64,${file.toString('base64')}`;
}
