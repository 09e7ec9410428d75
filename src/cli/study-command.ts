import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { BackendName } from '../backends/index.js';
import { parseReplacement } from '../case/document.js';
import { InputError } from '../errors.js';
import { makeFolder } from '../io/files.js';
import type { StudyOptions } from '../study/options.js';
import type { Result, Summary } from '../study/result.js';
import { Study } from '../study/study.js';
import { writeResults } from '../report/write.js';
import { EXIT } from './exit.js';
import type { Flags } from './flags.js';
import { ProgressLine } from './progress.js';
import { formatSummary } from './summary.js';

const JOURNAL = 'resume.journal';

function replacements(assignments: Flags['set'] = []): Record<string, unknown> {
  return Object.fromEntries(
    assignments.map(([path, text]) => [path, parseReplacement(path, text)]),
  );
}

/** Returns the exit status. */
export async function runStudy(
  command: Summary['command'],
  file: string,
  flags: Flags,
): Promise<number> {
  if (command === 'sensitivity' && flags.samples !== undefined && !flags.global)
    throw new InputError('--samples applies only with --global');
  if (command === 'sensitivity' && flags.resume && !flags.global)
    throw new InputError('--resume applies only with --global');
  const progress = new ProgressLine();
  const interrupt = new AbortController();
  const options: StudyOptions = {
    set: replacements(flags.set),
    data: flags.data,
    backend: flags.backend as BackendName,
    threads: flags.threads === 'auto' ? undefined : flags.threads,
    memory: flags.memory,
    output: flags.output,
    maps: flags.maps,
    queue: flags.queue || undefined,
    queueWait: flags.queueWait,
    onProgress: progress.show,
  };
  const study = await Study.open(file, options);
  const folder = flags.out ?? join('out', study.name);
  // Better to learn now than after the work that the results have nowhere to go.
  await makeFolder(folder);
  // A study must not replace the record of another kind that is unfinished in the same folder.
  const journal = join(folder, command === 'calibrate' ? JOURNAL : `${command}-${JOURNAL}`);
  // A second Ctrl-C finds no listener, and ends the process at once.
  const stop = (): void => {
    progress.show({ kind: 'warning', message: 'stopping; --resume carries on from here' });
    interrupt.abort();
  };
  if (command === 'calibrate') process.once('SIGINT', stop).once('SIGTERM', stop);
  const { resume, samples, chains, repeats } = flags;
  const actions: Record<typeof command, () => Promise<Result>> = {
    run: () => study.run(),
    check: () => study.check(),
    calibrate: () => study.calibrate({ journal, resume, signal: interrupt.signal }),
    sensitivity: () =>
      flags.global ? study.globalSensitivity({ samples, journal, resume }) : study.sensitivity(),
    sample: () => study.sample({ samples, chains, journal, resume }),
    twin: () => study.twin({ truth: replacements(flags.truth), repeats, journal, resume }),
    assimilate: () => study.assimilate(),
  };
  const result = await actions[command]().finally(() => progress.clear());
  const files = await writeResults(result, folder);
  const isFinished =
    command === 'calibrate'
      ? result.summary.status === 'converged' && !interrupt.signal.aborted
      : command !== 'sensitivity' || flags.global;
  if (isFinished) await rm(journal, { force: true });
  if (flags.json) console.log(JSON.stringify(result.summary, undefined, 2));
  else console.log(`${formatSummary(result.summary)}\n\nWrote ${files.join(', ')} to ${folder}`);
  return EXIT[result.summary.status];
}
