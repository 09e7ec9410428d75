/* The folder in which both back ends keep what they have compiled. */
import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { homedir } from 'node:os';
import { isAbsolute, join, resolve } from 'node:path';

/** Beyond this many files, the oldest go. */
const MOST_FILES = 2000;

export const hash = (content: string | Uint8Array): string =>
  createHash('sha256').update(content).digest('hex');

export function cacheFolder(): string {
  const { THALWEG_CACHE, XDG_CACHE_HOME = '' } = process.env;
  const caches = isAbsolute(XDG_CACHE_HOME) ? XDG_CACHE_HOME : join(homedir(), '.cache');
  const folder = resolve(THALWEG_CACHE || join(caches, 'thalweg'));
  fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
  if (!isPrivate(folder)) throw new Error(`others can write to ${folder}`);
  return folder;
}

/** Whoever can write a library can run code in this process. */
export function isPrivate(path: string): boolean {
  const { uid, mode } = fs.statSync(path);
  return !process.getuid || (uid === process.getuid() && (mode & 0o022) === 0);
}

export function remove(path: string): void {
  try {
    fs.rmSync(path, { recursive: true, force: true });
  } catch {
    // Windows keeps a library that is in use.
  }
}

/** Thins out the entries with these endings, so that one back end's do not crowd out the other's. */
export function prune(folder: string, endings: string[]): void {
  const names = fs
    .readdirSync(folder)
    .filter((name) => /^[0-9a-f]{64}\./.test(name) && endings.includes(name.slice(64)));
  if (names.length <= MOST_FILES) return;
  const files = names.map((name) => {
    const path = join(folder, name);
    return { path, time: fs.statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0 };
  });
  for (const { path } of files.sort((a, b) => b.time - a.time).slice(MOST_FILES / 2)) remove(path);
}
