import { createReadStream } from 'node:fs';
import { mkdir, readFile, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { InputError } from '../errors.js';
import { decodeText } from './text.js';

const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'this is a folder, not a file',
  EACCES: 'permission denied',
  EROFS: 'the disk is read-only',
  ENOSPC: 'the disk is full',
  ENOTDIR: 'part of the path is a file, not a folder',
  EEXIST: 'part of the path is a file, not a folder',
};

export function fileError(error: unknown, action: string, file: string): InputError {
  const { code = '', message } = error as NodeJS.ErrnoException;
  return new InputError(`cannot ${action}: ${CAUSES[code] ?? message}`, { file });
}

const LARGEST_FILE = 2e9;
/** A string cannot be much longer than this. */
export const LARGEST_TEXT = 500e6;

export async function readBytes(file: string, limit = LARGEST_FILE): Promise<Uint8Array> {
  const tooLarge = new InputError(`the file is larger than the limit of ${limit / 1e6} MB`, {
    file,
  });
  try {
    const status = await stat(file);
    if (status.size > limit) throw tooLarge;
    if (status.isFile() || status.isDirectory()) return await readFile(file);
    // A pipe does not tell its size, and may never end.
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of createReadStream(file) as AsyncIterable<Buffer>) {
      if ((size += chunk.length) > limit) throw tooLarge;
      chunks.push(chunk);
    }
    return Buffer.concat(chunks);
  } catch (error) {
    throw error === tooLarge ? error : fileError(error, 'read it', file);
  }
}

/** Text in any encoding, with every line ending in \n. */
export async function readText(file: string, limit = LARGEST_TEXT): Promise<string> {
  return decodeText(await readBytes(file, limit), file);
}

export async function makeFolder(folder: string): Promise<void> {
  await mkdir(folder, { recursive: true }).catch((error: unknown) => {
    throw fileError(error, 'make the folder', folder);
  });
}

/** Replaces files only once all are written in full, so that a failure leaves the old ones. */
export async function writeFiles(
  contents: ReadonlyMap<string, string | Uint8Array>,
): Promise<void> {
  const draftOf = (file: string): string => `${file}.${process.pid}.partial`;
  let current = '';
  try {
    for (const [file, content] of contents) {
      await mkdir(dirname((current = file)), { recursive: true });
      await writeFile(draftOf(file), content);
    }
    for (const file of contents.keys()) await rename(draftOf((current = file)), file);
  } catch (error) {
    await Promise.allSettled([...contents.keys()].map((file) => rm(draftOf(file))));
    throw fileError(error, 'write it', current);
  }
}
