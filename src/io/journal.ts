/* A file that only grows. Each record carries a checksum, so one that was cut short never counts. */
import { existsSync } from 'node:fs';
import { appendFile, truncate } from 'node:fs/promises';
import { digest } from './digest.js';
import { fileError, readBytes, writeFiles } from './files.js';

const LENGTH_BYTES = 4;
const CHECKSUM_BYTES = 32;

function framed(record: Uint8Array): Buffer {
  const length = Buffer.alloc(LENGTH_BYTES);
  length.writeUInt32LE(record.length);
  return Buffer.concat([length, digest(record), record]);
}

/** The records that are whole. There are none if there is no file. */
export async function wholeRecords(file: string): Promise<Buffer[]> {
  if (!existsSync(file)) return [];
  const { buffer, byteOffset, length } = await readBytes(file);
  const bytes = Buffer.from(buffer, byteOffset, length);
  const records: Buffer[] = [];
  for (let at = 0; at + LENGTH_BYTES + CHECKSUM_BYTES <= length;) {
    const start = at + LENGTH_BYTES + CHECKSUM_BYTES;
    const record = bytes.subarray(start, start + bytes.readUInt32LE(at));
    if (!digest(record).equals(bytes.subarray(at + LENGTH_BYTES, start))) break;
    records.push(record);
    at = start + record.length;
  }
  return records;
}

export function startRecords(file: string, first: Uint8Array): Promise<void> {
  return writeFiles(new Map([[file, framed(first)]]));
}

export async function appendRecord(file: string, record: Uint8Array): Promise<void> {
  await appendFile(file, framed(record)).catch((error: unknown) => {
    throw fileError(error, 'write it', file);
  });
}

/** Drops whatever follows these, the file's first records. */
export async function keepRecords(file: string, kept: readonly Uint8Array[]): Promise<void> {
  const size = kept.reduce(
    (total, { length }) => total + LENGTH_BYTES + CHECKSUM_BYTES + length,
    0,
  );
  await truncate(file, size).catch((error: unknown) => {
    throw fileError(error, 'write it', file);
  });
}
