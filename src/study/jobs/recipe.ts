/* A study as data, from which another thread or machine opens the same one. */
import { z } from 'zod';
import { BACKEND_NAMES } from '../../backends/index.js';
import { decode, encode } from '../../executor/encoding.js';
import { type Inputs, parcelOf } from '../../executor/executor.js';
import type { Reread } from '../../io/carried-files.js';
import type { StudyOptions } from '../options.js';
import type { CaseInput } from '../problem.js';

/** Whether a job's outcome depends on an option. The back end travels as the one that was chosen. */
const TRAVELS: Record<keyof StudyOptions, boolean> = {
  set: true,
  data: true,
  cost: true,
  models: true,
  output: true,
  maps: true,
  backend: false,
  threads: false,
  memory: false,
  onProgress: false,
  queue: false,
  queueWait: false,
};

const map = z.record(z.string(), z.unknown());

/** The case itself is checked as it is opened. Its paths are keys of `files`, and nothing more. */
export const recipeSchema = z.strictObject({
  case: z.union([z.string(), map]),
  options: z.strictObject({
    set: map.optional(),
    data: z.string().optional(),
    models: z.strictObject({}).optional(),
    output: z.string().optional(),
    maps: z.boolean().optional(),
  }),
  backend: z.enum(BACKEND_NAMES),
  files: z.array(z.tuple([z.string(), z.string().regex(/^[0-9a-f]{64}$/)])),
});

/** Notes the case as it is now, and packs it when that is needed. Throws if it is not data. */
export function packer(
  input: CaseInput,
  given: StudyOptions,
  reads: ReadonlyMap<string, Reread>,
  backend: { name: string },
): () => Promise<Inputs> {
  const options = Object.entries(given).filter(
    ([key, value]) => TRAVELS[key as keyof StudyOptions] && value !== undefined,
  );
  const noted = encode({ case: input, options: Object.fromEntries(options) });
  const pack = async (): Promise<Inputs> => {
    const names = [...reads.keys()].sort();
    const files = [];
    for (const name of names) files.push(parcelOf(await reads.get(name)!()));
    const recipe = {
      ...(decode(noted) as object),
      backend: backend.name,
      files: files.map(({ hash }, i) => [names[i], hash]),
    };
    return { study: parcelOf(encode(recipe)), files };
  };
  let packed: Promise<Inputs> | undefined;
  return () => (packed ??= pack());
}
