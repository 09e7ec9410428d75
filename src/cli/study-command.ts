import { join } from 'node:path';
import { parse } from 'yaml';
import type { BackendName } from '../backends/index.js';
import { InputError } from '../errors.js';
import { makeFolder } from '../io/files.js';
import type { Summary } from '../study/result.js';
import { Study } from '../study/study.js';
import { writeResults } from '../study/write-results.js';
import { EXIT } from './exit.js';
import type { Flags } from './flags.js';
import { ProgressLine } from './progress.js';
import { formatSummary } from './summary.js';

function parseValue([path, text]: [string, string]): [string, unknown] {
  try {
    return [path, parse(text, { prettyErrors: false })];
  } catch (error) {
    throw new InputError(`--set ${path}: the value is not valid YAML: ${(error as Error).message}`);
  }
}

/** Returns the exit status. */
export async function runStudy(
  command: Summary['command'],
  file: string,
  flags: Flags,
): Promise<number> {
  const progress = new ProgressLine();
  const study = await Study.open(file, {
    set: Object.fromEntries(flags.set?.map(parseValue) ?? []),
    data: flags.data,
    backend: flags.backend as BackendName,
    threads: flags.threads === 'auto' ? undefined : flags.threads,
    memory: flags.memory,
    output: flags.output,
    maps: flags.maps,
    onProgress: progress.show,
  });
  const folder = flags.out ?? join('out', study.name);
  // Better to learn now than after the work that the results have nowhere to go.
  await makeFolder(folder);
  const result = await study[command]().finally(() => progress.clear());
  const files = await writeResults(result, folder);
  if (flags.json) console.log(JSON.stringify(result.summary, undefined, 2));
  else console.log(`${formatSummary(result.summary)}\n\nWrote ${files.join(', ')} to ${folder}`);
  return EXIT[result.summary.status];
}
