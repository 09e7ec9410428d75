import { mkdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { InputError } from '../errors.js';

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

export async function readBytes(file: string): Promise<Uint8Array> {
  try {
    return await readFile(file);
  } catch (error) {
    throw fileError(error, 'read it', file);
  }
}

export async function readText(file: string): Promise<string> {
  return new TextDecoder().decode(await readBytes(file));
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
