/*
 * Runs jobs on the workers of a BullMQ queue. A job is named by its content, and the driver sends
 * whatever Redis lacks. So a Redis that has lost everything, or a driver that starts again, only
 * has to look at each job once more.
 */
import { randomUUID } from 'node:crypto';
import { Queue, QueueEvents } from 'bullmq';
import type { Redis } from 'ioredis';
import { QueueError } from '../../errors.js';
import { digest } from '../../io/digest.js';
import { VERSION } from '../../version.js';
import type { Address } from '../address.js';
import type { Executor, Inputs, Job, Order, Parcel } from '../executor.js';
import { causeOf, connect, within } from './connection.js';
import { KEPT_SECONDS, LOST_INPUT, PREFIX, QUEUE, Store, type Ticket } from './store.js';
import { type Patience, Watch } from './watch.js';

const ATTEMPTS = 3;
/** A Redis that keeps losing inputs is evicting them. */
const MOST_LOSSES = 5;
const LONGEST_CLOSING_MS = 2000;

/** A job that has no answer yet. Equal jobs share one. */
interface Pending extends Order {
  id: string;
  job: Job<unknown>;
  askers: { resolve(answer: Uint8Array): void; reject(error: unknown): void }[];
  losses: number;
  /** The latest look at it. Looks take turns. */
  look: Promise<void>;
}

export async function openQueue(
  address: Address,
  inputs: Inputs,
  patience: Patience,
): Promise<Executor> {
  const redis = await connect(address);
  const [seconds] = await redis.time().catch((error: unknown) => {
    redis.disconnect();
    throw new QueueError(`Redis at ${address.shown} failed: ${causeOf(error, address)}`);
  });
  return new QueueExecutor(redis, address, inputs, patience, `${seconds}000-0`);
}

class QueueExecutor implements Executor {
  private readonly driver = randomUUID();
  private readonly store: Store;
  private readonly queue: Queue<Ticket>;
  private readonly events: QueueEvents;
  private readonly watch: Watch;
  private readonly pending = new Map<string, Pending>();
  private readonly supplied = new Map<string, Promise<void>>();
  /** What to remove from Redis once the study is done. */
  private readonly kept = { answers: new Set<string>(), parcels: new Set<string>() };
  private readonly watched = new WeakSet<AbortSignal>();
  private hasSent = false;
  private failure?: QueueError;

  constructor(
    private readonly redis: Redis,
    private readonly address: Address,
    private readonly inputs: Inputs,
    private readonly patience: Patience,
    lastEventId: string,
  ) {
    this.store = new Store(redis);
    const options = { connection: redis, prefix: PREFIX };
    this.queue = new Queue<Ticket>(QUEUE, options);
    this.events = new QueueEvents(QUEUE, { ...options, lastEventId });
    const ended = ({ jobId }: { jobId: string }): void => this.lookAt(jobId);
    this.events.on('completed', ended).on('failed', ended);
    // The watch reports a lost connection, and finds the jobs whose events were missed.
    this.events.on('error', () => undefined);
    this.queue.on('error', () => undefined);
    redis.on('ready', () => {
      this.supplied.clear();
      this.watch.recheck();
    });
    this.watch = new Watch(address.shown, patience, {
      meet: () => this.store.meet('driver', this.driver),
      isWaiting: () => this.pending.size > 0,
      sweep: () => this.sweep(),
      fail: (error) => this.fail(error),
    });
  }

  async run<Outcome>(job: Job<Outcome>): Promise<Outcome> {
    const { signal, travel } = job;
    signal?.throwIfAborted();
    if (this.failure) throw this.failure;
    if (!travel) return job.work();
    if (signal && !this.watched.has(signal)) {
      this.watched.add(signal);
      signal.addEventListener('abort', () => {
        for (const each of this.pending.values())
          if (each.job.signal === signal) this.reject(each, signal.reason);
      });
    }
    const order = travel.order();
    const hashes = [this.inputs.study, order.shared, order.own].map(({ hash }) => hash);
    const id = digest([VERSION, ...hashes].join()).toString('hex');
    if (!this.pending.has(id)) {
      this.pending.set(id, { ...order, id, job, askers: [], losses: 0, look: Promise.resolve() });
      this.lookAt(id);
    }
    this.hasSent = true;
    const answer = await new Promise<Uint8Array>((resolve, reject) =>
      this.pending.get(id)!.askers.push({ resolve, reject }),
    );
    return travel.read(answer);
  }

  async close(isDone: boolean): Promise<void> {
    const { store, kept } = this;
    this.watch.stop();
    this.pending.clear();
    if (isDone && !this.hasSent)
      this.patience.warn('there were no independent runs to send to the queue');
    const tidying = Promise.allSettled([
      store.leave(this.driver),
      store.remove('parcel', kept.parcels),
      store.remove('answer', isDone ? kept.answers : []),
    ]);
    await within(this.redis.status === 'ready' ? LONGEST_CLOSING_MS : 0, tidying);
    await within(LONGEST_CLOSING_MS, Promise.allSettled([this.events.close(), this.queue.close()]));
    this.redis.disconnect();
  }

  private lookAt(id: string): void {
    const each = this.pending.get(id);
    if (!each) return;
    each.look = each.look.then(() => this.advance(each)).catch((error) => this.fail(error));
  }

  /** Takes the job's answer or its failure, or else makes sure that it is in the queue. */
  private async advance(each: Pending): Promise<void> {
    const { id, shared, own, job } = each;
    if (this.pending.get(id) !== each) return;
    const [queued, answer] = await Promise.all([
      this.queue.getJob(id),
      this.store.get('answer', id),
    ]);
    if (answer) return this.resolve(each, answer);
    if (queued && !queued.finishedOn) return;
    if (queued) {
      await queued.remove().catch(() => undefined);
      const { failedReason, data } = queued;
      const isLoss = failedReason === LOST_INPUT;
      if (isLoss ? ++each.losses > MOST_LOSSES : data.driver === this.driver)
        return this.reject(each, new QueueError(`${job.label} failed: ${explain(queued)}`));
      if (isLoss) this.supplied.clear();
    }
    const { study, files } = this.inputs;
    this.kept.parcels.add(shared.hash);
    await Promise.all([
      ...[study, ...files, shared].map((parcel) => this.supply(parcel)),
      this.store.put('parcel', own.hash, own.bytes),
    ]);
    if (this.pending.get(id) !== each) return;
    await this.queue.add(
      job.label,
      { driver: this.driver, study: study.hash, shared: shared.hash, own: own.hash },
      {
        jobId: id,
        attempts: ATTEMPTS,
        removeOnComplete: true,
        removeOnFail: { age: KEPT_SECONDS },
      },
    );
  }

  private supply(parcel: Parcel): Promise<void> {
    if (!this.supplied.has(parcel.hash)) this.supplied.set(parcel.hash, this.store.supply(parcel));
    return this.supplied.get(parcel.hash)!;
  }

  private resolve({ id, job, own, askers }: Pending, answer: Uint8Array): void {
    this.pending.delete(id);
    if (job.isKept) this.kept.answers.add(id);
    void Promise.allSettled([
      this.store.remove('parcel', [own.hash]),
      this.store.remove('answer', job.isKept ? [] : [id]),
    ]);
    for (const { resolve } of askers) resolve(answer);
  }

  private reject({ id, own, askers }: Pending, error: unknown): void {
    this.pending.delete(id);
    this.kept.parcels.add(own.hash);
    for (const { reject } of askers) reject(error);
  }

  private async sweep(): Promise<void> {
    const ids = [...this.pending.keys()];
    (await this.store.areQueued(ids)).forEach((isQueued, i) => isQueued || this.lookAt(ids[i]));
  }

  private fail(error: unknown): void {
    const { address } = this;
    // A Redis that has just started refuses commands until it has read its data.
    if (/^LOADING/.test((error as Error).message)) return this.supplied.clear();
    this.failure ??=
      error instanceof QueueError
        ? error
        : new QueueError(`Redis at ${address.shown} failed: ${causeOf(error, address)}`);
    for (const each of this.pending.values()) this.reject(each, this.failure);
  }
}

function explain(job: { failedReason: string; attemptsMade: number }): string {
  const { failedReason, attemptsMade } = job;
  if (failedReason === LOST_INPUT) return `${LOST_INPUT}; set its maxmemory-policy to noeviction`;
  if (/^job stalled/.test(failedReason))
    return 'every worker that took it died or went silent; it may need more memory than they have';
  return attemptsMade > 1 ? `${failedReason} (tried ${attemptsMade} times)` : failedReason;
}
