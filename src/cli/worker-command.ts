import { availableParallelism } from 'node:os';
import { InputError } from '../errors.js';
import { parseAddress } from '../executor/address.js';
import { serveQueue } from '../executor/queue/worker.js';
import { JOB_SCRIPT } from '../study/jobs/jobs.js';
import type { WorkerFlags } from './flags.js';

/** Serves until Ctrl-C or SIGTERM. */
export async function runWorker(flags: WorkerFlags): Promise<void> {
  if (!flags.queue)
    throw new InputError('name the queue, with --queue redis://HOST:PORT or in THALWEG_QUEUE');
  const threads = typeof flags.threads === 'number' ? flags.threads : availableParallelism();
  const jobs = typeof flags.jobs === 'number' ? flags.jobs : threads;
  if (jobs > threads) throw new InputError(`${jobs} jobs at a time need --threads ${jobs} or more`);
  const interrupt = new AbortController();
  const stop = (): void => interrupt.abort();
  process.once('SIGINT', stop).once('SIGTERM', stop);
  await serveQueue(parseAddress(flags.queue), {
    script: JOB_SCRIPT,
    jobs,
    threads: Math.floor(threads / jobs),
    memory: flags.memory,
    log: (message) => console.error(message),
    signal: interrupt.signal,
  });
}
