/* All inputs are read through this module, so that a study can be carried to another machine. */
import { type Stats, createReadStream, existsSync, readdirSync } from 'node:fs';
import { mkdir, open, readFile, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { InputError } from '../errors.js';
import { type CarriedFiles, type Reread, noteRead } from './carried-files.js';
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

/** Larger files are read again if a job needs them elsewhere, and smaller ones are kept. */
const LARGEST_KEPT = 4e6;

let carried: CarriedFiles | undefined;

/** From now on, this thread reads these files and never the disk. */
export function readOnly(files: CarriedFiles): void {
  carried = files;
}

export function exists(path: string): boolean {
  return carried ? carried.has(path) : existsSync(path);
}

/** Empty if the folder cannot be read. */
export function namesIn(folder: string): string[] {
  try {
    return carried ? carried.list(folder) : readdirSync(folder);
  } catch {
    return [];
  }
}

/** False for a pipe, which can be read only once. */
export async function isRegularFile(file: string): Promise<boolean> {
  if (carried) return carried.content(file) !== undefined;
  return (await stat(file).catch(() => undefined))?.isFile() ?? false;
}

/** The first bytes of a file. There are none for a pipe, whose reader would miss them. */
export async function readHead(file: string, length: number): Promise<Uint8Array> {
  if (carried) return (await readBytes(file)).subarray(0, length);
  try {
    if (!(await stat(file)).isFile()) return new Uint8Array();
    const handle = await open(file);
    const reading = handle.read(new Uint8Array(length), 0, length, 0);
    const { buffer, bytesRead } = await reading.finally(() => handle.close());
    return buffer.subarray(0, bytesRead);
  } catch (error) {
    throw fileError(error, 'read it', file);
  }
}

export async function readBytes(file: string, limit = LARGEST_FILE): Promise<Uint8Array> {
  const tooLarge = new InputError(`the file is larger than the limit of ${limit / 1e6} MB`, {
    file,
  });
  if (carried) {
    const content = carried.content(file);
    if (!content) throw new InputError('this file did not come with the job', { file });
    if (content.length > limit) throw tooLarge;
    return content;
  }
  try {
    const status = await stat(file);
    if (status.size > limit) throw tooLarge;
    if (status.size > LARGEST_KEPT) {
      noteRead(file, rereader(file, status));
      return await readFile(file);
    }
    const isPipe = !status.isFile() && !status.isDirectory();
    const content = await (isPipe ? readPipe(file, limit) : readFile(file));
    if (!content) throw tooLarge;
    noteRead(file, async () => content);
    return content;
  } catch (error) {
    throw error === tooLarge ? error : fileError(error, 'read it', file);
  }
}

/** A pipe does not tell its size, and may never end. */
async function readPipe(file: string, limit: number): Promise<Uint8Array | undefined> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of createReadStream(file) as AsyncIterable<Buffer>) {
    if ((size += chunk.length) > limit) return undefined;
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

function rereader(file: string, then: Stats): Reread {
  const path = resolve(file);
  return async () => {
    const content = await readBytes(path);
    const { size, mtimeMs } = await stat(path);
    if (size === then.size && mtimeMs === then.mtimeMs) return content;
    throw new InputError('the file has changed since the study was opened', { file });
  };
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
