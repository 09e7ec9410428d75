import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { cacheFolder, hash, isPrivate, prune, remove } from '../cpu/cache-folder.js';
import { type Compiler, Unavailable } from './compiler.js';

const EXTENSION = process.platform === 'win32' ? '.dll' : '.so';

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

let temporary: string | undefined;

function temporaryFolder(): string {
  if (temporary) return temporary;
  const folder = fs.mkdtempSync(join(resolve(tmpdir()), 'thalweg-'));
  process.once('exit', () => remove(folder));
  return (temporary = folder);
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
  prune(folder, [EXTENSION, '.sha256']);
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
