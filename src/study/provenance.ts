import type { Case } from '../case/case.js';
import { digest } from '../io/digest.js';
import { isRegularFile, readBytes } from '../io/files.js';

/** The SHA-256 of the case file and of the files that it names. A pipe cannot be read again. */
export async function hashInputs({ origin, files }: Case): Promise<Record<string, string>> {
  const names = [origin?.file ?? [], ...Array.from(files.values(), ({ found }) => found)].flat();
  const hashes: [string, string][] = [];
  for (const file of new Set(names)) {
    if (await isRegularFile(file))
      hashes.push([file, digest(await readBytes(file)).toString('hex')]);
  }
  return Object.fromEntries(hashes);
}
