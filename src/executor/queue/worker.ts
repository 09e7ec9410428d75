/* Takes jobs from a queue. They run on threads, so that this one is always free to hold their locks. */
import { hostname } from 'node:os';
import { type Job, UnrecoverableError, WaitingError, Worker } from 'bullmq';
import { InputError } from '../../errors.js';
import { VERSION } from '../../version.js';
import type { Address } from '../address.js';
import type { Parcel } from '../executor.js';
import { JobThread, type ThreadSettings } from '../job-thread.js';
import { causeOf, connect, within } from './connection.js';
import { HEARTBEAT_MS, LOST_INPUT, PREFIX, QUEUE, Store, ticketSchema } from './store.js';

interface WorkerSettings extends ThreadSettings {
  /** How many jobs run at once. */
  jobs: number;
  log(message: string): void;
  signal: AbortSignal;
}

/** The job of a worker that is silent for `lockDuration` goes to another, so many times at most. */
const RECOVERY = {
  lockDuration: 6000,
  lockRenewTime: 2000,
  stalledInterval: 1000,
  maxStalledCount: 3,
};
const LONGEST_CLOSING_MS = 3000;

/** Serves until the signal, and then hands back the jobs that it was on. */
export async function serveQueue(address: Address, settings: WorkerSettings): Promise<void> {
  const { jobs, log, signal, ...threadSettings } = settings;
  const redis = await connect(address);
  const store = new Store(redis);
  const hire = (): JobThread =>
    new JobThread(threadSettings, (hashes) => Promise.all(hashes.map((hash) => store.fetch(hash))));
  const idle = [hire()];
  const busy = new Set<JobThread>();
  let shared: Parcel | undefined;

  const answer = async (job: Job): Promise<void> => {
    const { data: ticket } = ticketSchema.safeParse(job.data);
    if (!ticket) throw new InputError('it is no job of Thalweg');
    const [isWanted, known] = await Promise.all([
      store.isWaiting(ticket.driver),
      store.get('answer', job.id!),
    ]);
    // A driver that does want it sends it again.
    if (known || !isWanted) return;
    const parcel = async (hash: string): Promise<Parcel> =>
      shared?.hash === hash ? shared : { hash, bytes: await store.fetch(hash) };
    const [common, own] = await Promise.all([ticket.shared, ticket.own].map(parcel));
    shared = common;
    signal.throwIfAborted();
    const thread = idle.pop() ?? hire();
    const began = performance.now();
    busy.add(thread);
    log(`started ${nameOf(job)}`);
    try {
      const bytes = await thread.ask({ study: ticket.study, order: { shared: common, own } });
      await store.put('answer', job.id!, bytes);
      log(`finished ${nameOf(job)} in ${((performance.now() - began) / 1000).toFixed(2)} s`);
    } finally {
      busy.delete(thread);
      if (!thread.hasEnded) idle.push(thread);
    }
  };
  const attempt = async (job: Job, token?: string): Promise<void> => {
    try {
      await answer(job);
    } catch (error) {
      if (signal.aborted) {
        await job.moveToWait(token);
        throw new WaitingError();
      }
      const cause = causeOf(error, address);
      log(`${nameOf(job)} failed: ${cause}`);
      if ((error as Error).message === LOST_INPUT) throw new UnrecoverableError(LOST_INPUT);
      throw new (error instanceof InputError ? UnrecoverableError : Error)(
        `on ${hostname()}, ${cause}`,
      );
    }
  };

  const worker = new Worker(QUEUE, attempt, {
    ...RECOVERY,
    connection: redis,
    prefix: PREFIX,
    concurrency: jobs,
    runRetryDelay: HEARTBEAT_MS,
  });
  let said = '';
  const note = (message: string): void => {
    if (message !== said && !signal.aborted) log((said = message));
  };
  const complain = (error: unknown): void => {
    const cause = causeOf(error, address);
    if (/^(Missing (key|lock)|Lock mismatch|could not renew lock)/.test(cause))
      note('warning: Redis has lost a job of this worker, or given it to another');
    // A broken connection is reported when it closes.
    else if (!(error as NodeJS.ErrnoException).code) note(`warning: ${cause}`);
  };
  worker.on('error', complain);
  redis.on('close', () => note(`warning: lost Redis at ${address.shown}; trying again`));
  redis.on('ready', () => note(`connected to ${address.shown} again`));
  const beat = async (): Promise<void> => {
    if (redis.status !== 'ready') return;
    const others = (await store.meet('worker')).filter((version) => version !== VERSION);
    if (others.length)
      note(
        `warning: a driver runs Thalweg ${others.join(' and ')}; this is ${VERSION}, and takes none of its jobs`,
      );
  };
  const timer = setInterval(() => beat().catch(complain), HEARTBEAT_MS);
  await beat().catch(complain);
  log(`Thalweg ${VERSION} is ready for jobs on ${address.shown}, ${jobs} at a time`);

  if (!signal.aborted) await new Promise((resolve) => signal.addEventListener('abort', resolve));
  clearInterval(timer);
  const closing = worker.close();
  for (const thread of [...idle, ...busy]) thread.stop();
  await within(LONGEST_CLOSING_MS, closing);
  redis.disconnect();
}

/** A job's name comes from Redis, and goes to a terminal. */
function nameOf({ name }: Job): string {
  return `${name}`.replace(/[^\w .-]/g, '?').slice(0, 80);
}
