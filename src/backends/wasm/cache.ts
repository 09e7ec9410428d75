import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { cacheFolder, hash, isPrivate, prune } from '../cpu/cache-folder.js';

/** The cache only saves time, so nothing that goes wrong with it is an error. */
function attempt<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

/** The binary of a module's text: the one from an earlier run, or else a new one, which is kept. */
export async function findBinary(
  text: string,
  assemble: (text: string) => Promise<Uint8Array<ArrayBuffer>>,
): Promise<BufferSource> {
  const path = attempt(() => join(cacheFolder(), `${hash(text)}.wasm`));
  if (!path) return assemble(text);
  // An entry is its checksum, and then the binary.
  const entry = attempt(() => (isPrivate(path) ? fs.readFileSync(path) : undefined));
  const kept = entry?.subarray(64);
  if (kept && entry!.toString('latin1', 0, 64) === hash(kept)) return kept;

  const binary = await assemble(text);
  attempt(() => {
    const draft = `${path}.${randomUUID()}`;
    fs.writeFileSync(draft, Buffer.concat([Buffer.from(hash(binary)), binary]), { mode: 0o600 });
    fs.renameSync(draft, path);
    prune(dirname(path), ['.wasm']);
  });
  return binary;
}
