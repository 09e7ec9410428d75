/* The files of a study, noted where it is opened and carried to where its jobs run. */
import { basename, dirname, normalize } from 'node:path';
import { node } from '../host.js';

/** Gives a file's content as it was when the study read it. */
export type Reread = () => Promise<Uint8Array>;
type Reads = Map<string, Reread>;

let recorder: import('node:async_hooks').AsyncLocalStorage<Reads> | undefined;
let recordings = 0;

/** Runs `work`, and lists the files that it reads. */
export async function recordReads<Value>(work: () => Promise<Value>): Promise<[Value, Reads]> {
  const reads: Reads = new Map();
  if (!node) return [await work(), reads];
  recorder ??= new (node.getBuiltinModule('node:async_hooks').AsyncLocalStorage)();
  recordings++;
  try {
    return [await recorder.run(reads, work), reads];
  } finally {
    // While it is enabled, every promise of the process pays for it.
    if (--recordings === 0) recorder.disable();
  }
}

export function noteRead(file: string, reread: Reread): void {
  const reads = recorder?.getStore();
  if (reads && !reads.has(file)) reads.set(file, reread);
}

/** Stands in for the disk. Paths are only names here, and lead nowhere else. */
export class CarriedFiles {
  private readonly contents = new Map<string, Uint8Array>();
  private readonly folders = new Map<string, Set<string>>();

  constructor(files: Iterable<readonly [name: string, content: Uint8Array]>) {
    for (const [name, content] of files) {
      this.contents.set(normalize(name), content);
      for (let path = normalize(name); dirname(path) !== path; path = dirname(path)) {
        const names = this.folders.get(dirname(path)) ?? new Set();
        this.folders.set(dirname(path), names.add(basename(path)));
      }
    }
  }

  content(file: string): Uint8Array | undefined {
    return this.contents.get(normalize(file));
  }

  has(path: string): boolean {
    return this.contents.has(normalize(path)) || this.folders.has(normalize(path));
  }

  list(folder: string): string[] {
    return [...(this.folders.get(normalize(folder)) ?? [])];
  }
}
