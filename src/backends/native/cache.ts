import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { isAbsolute, join, resolve } from 'node:path';
import { type Compiler, Unavailable } from './compiler.js';

const EXTENSION = process.platform === 'win32' ? '.dll' : '.so';
/** Beyond this many files, the oldest go. */
const MOST_FILES = 2000;

const hash = (content: string | Buffer): string =>
  createHash('sha256').update(content).digest('hex');

/**
 * Builds a library, or finds it built, and returns its path once `open` has accepted it. If the cache
 * cannot be trusted, written or loaded from, a temporary folder stands in for it.
 */
export async function findLibrary(
  source: string,
  compiler: Compiler,
  open: (path: string) => unknown,
): Promise<string> {
  const key = hash(compiler.identity + source);
  let failure: unknown;
  for (const folder of [cacheFolder, temporaryFolder]) {
    try {
      const path = await buildIn(folder(), key, source, compiler);
      open(path);
      return path;
    } catch (error) {
      if (error instanceof Unavailable) throw error;
      failure = error;
    }
  }
  throw new Unavailable(`its kernels could not be built and loaded: ${(failure as Error).message}`);
}

function cacheFolder(): string {
  const { THALWEG_CACHE, XDG_CACHE_HOME = '' } = process.env;
  const caches = isAbsolute(XDG_CACHE_HOME) ? XDG_CACHE_HOME : join(homedir(), '.cache');
  const folder = resolve(THALWEG_CACHE || join(caches, 'thalweg'));
  fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
  if (!isPrivate(folder)) throw new Error(`others can write to ${folder}`);
  return folder;
}

/** Whoever can write a library can run code in this process. */
function isPrivate(path: string): boolean {
  const { uid, mode } = fs.statSync(path);
  return !process.getuid || (uid === process.getuid() && (mode & 0o022) === 0);
}

let temporary: string | undefined;

function temporaryFolder(): string {
  if (temporary) return temporary;
  const folder = fs.mkdtempSync(join(resolve(tmpdir()), 'thalweg-'));
  process.once('exit', () => remove(folder));
  return (temporary = folder);
}

function remove(path: string): void {
  try {
    fs.rmSync(path, { recursive: true, force: true });
  } catch {
    // Windows keeps a library that is in use.
  }
}

async function buildIn(
  folder: string,
  key: string,
  source: string,
  compiler: Compiler,
): Promise<string> {
  const [library, checksum] = [EXTENSION, '.sha256'].map((ending) => join(folder, key + ending));
  if (isIntact(library, checksum)) return library;
  const workshop = fs.mkdtempSync(join(folder, 'build-'));
  try {
    const [text, built, sum] = ['.c', EXTENSION, '.sha256'].map((ending) =>
      join(workshop, `kernels${ending}`),
    );
    fs.writeFileSync(text, source);
    await compiler.compile(text, built);
    fs.chmodSync(built, 0o700);
    fs.writeFileSync(sum, hash(fs.readFileSync(built)));
    // Renaming is atomic, so another process sees a whole file or none.
    fs.renameSync(built, library);
    fs.renameSync(sum, checksum);
  } finally {
    remove(workshop);
  }
  prune(folder);
  return library;
}

/** Loading a truncated library would crash the process, so it is checked first. */
function isIntact(library: string, checksum: string): boolean {
  try {
    return (
      isPrivate(library) && hash(fs.readFileSync(library)) === fs.readFileSync(checksum, 'utf8')
    );
  } catch {
    return false;
  }
}

function prune(folder: string): void {
  const names = fs
    .readdirSync(folder)
    .filter((name) => /^[0-9a-f]{64}\.(so|dll|sha256)$/.test(name));
  if (names.length <= MOST_FILES) return;
  const files = names.map((name) => {
    const path = join(folder, name);
    return { path, time: fs.statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0 };
  });
  for (const { path } of files.sort((a, b) => b.time - a.time).slice(MOST_FILES / 2)) remove(path);
}
