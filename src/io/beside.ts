import { basename, dirname, extname, join } from 'node:path';
import { exists, namesIn } from './files.js';

/** The files with an extension in the folder of `file`. Models come from Windows, so case is ignored. */
export async function filesBeside(file: string, extension: string): Promise<string[]> {
  return namesIn(dirname(file))
    .filter((name) => extname(name).toLowerCase() === extension)
    .sort()
    .map((name) => join(dirname(file), name));
}

/** The file that differs from `file` only in its extension. */
export async function twinOf(file: string, extension: string): Promise<string | undefined> {
  const stem = (path: string): string => basename(path, extname(path));
  const others = await filesBeside(file, extension);
  return (
    others.find((other) => stem(other) === stem(file)) ??
    others.find((other) => stem(other).toLowerCase() === stem(file).toLowerCase())
  );
}

/** Windows and macOS ignore letter case, so a case written there may spell a file another way. */
export function inAnyCase(file: string): string | undefined {
  if (exists(file)) return file;
  const folder = dirname(file) === file ? undefined : inAnyCase(dirname(file));
  if (folder === undefined) return undefined;
  const folded = (name: string): string => name.normalize().toLowerCase();
  const matches = namesIn(folder).filter((name) => folded(name) === folded(basename(file)));
  return matches.length === 1 ? join(folder, matches[0]) : undefined;
}
