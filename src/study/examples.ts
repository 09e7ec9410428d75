import { existsSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { InputError } from '../errors.js';
import { readBytes, writeFiles } from '../io/files.js';

const SHELVES = ['calibration', 'cases'].map((name) =>
  fileURLToPath(new URL(`../../${name}`, import.meta.url)),
);

async function shippedExamples(): Promise<Map<string, string>> {
  const found = new Map<string, string>();
  for (const shelf of SHELVES) {
    for (const name of await readdir(shelf)) {
      if (existsSync(join(shelf, name, 'case.yaml'))) found.set(name, join(shelf, name));
    }
  }
  return found;
}

/** Copies a shipped example into a folder, and returns the files made. It overwrites nothing. */
export async function init(example: string, folder: string): Promise<string[]> {
  const examples = await shippedExamples();
  const origin = examples.get(example);
  if (!origin)
    throw new InputError(
      `there is no example "${example}"; choose from ${[...examples.keys()].join(', ')}`,
    );
  const copies = new Map<string, Uint8Array>();
  for (const entry of await readdir(origin, { withFileTypes: true })) {
    if (!entry.isFile()) continue;
    const file = join(folder, entry.name);
    if (existsSync(file))
      throw new InputError('already exists, and was left as it is; choose another folder', {
        file,
      });
    copies.set(file, await readBytes(join(origin, entry.name)));
  }
  await writeFiles(copies);
  return [...copies.keys()];
}
