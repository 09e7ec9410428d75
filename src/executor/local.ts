/*
 * Runs jobs on this thread, and on helper threads once there is enough work to pay for starting
 * them. It never waits for a helper to start, and does itself whatever a helper fails to do.
 */
import type { Executor, Inputs, Job, Order } from './executor.js';
import { JobThread, type ThreadSettings } from './job-thread.js';

/** A helper must load, trace and compile the model. Less work than this is done without it. */
const WORTH_HELPERS_MS = 2000;
/** Shorter jobs take less time than sending them. */
const WORTH_SENDING_MS = 2;
/** Shorter jobs would be held up by a helper that has yet to compile them, so it rehearses first. */
const WORTH_WAITING_MS = 500;
const LONGEST_IDLE_MS = 10_000;
const REVIEW_MS = 200;

interface Ticket {
  job: Job<unknown>;
  resolve(outcome: unknown): void;
  reject(error: unknown): void;
}

interface Helper {
  thread: JobThread;
  /** False while it opens the study or rehearses. */
  isReady: boolean;
  study?: string;
  routines: Set<string | undefined>;
  tickets: Ticket[];
}

export class LocalExecutor implements Executor {
  private waiting: Ticket[] = [];
  private helpers: Helper[] = [];
  /** Which helper ran each lane last; none if this thread did. */
  private readonly lanes = new Map<number, Helper | undefined>();
  private readonly watched = new WeakSet<AbortSignal>();
  /** When this thread began the job that it is on. */
  private busySince?: number;
  /** The jobs that this thread did while others waited. */
  private crowded = { jobs: 0, milliseconds: 0 };
  private isDispatchDue = false;
  private retirement?: NodeJS.Timeout;

  constructor(
    private helperCount: number,
    private readonly settings: ThreadSettings,
    private readonly inputs: () => Promise<Inputs>,
  ) {}

  run<Outcome>(job: Job<Outcome>): Promise<Outcome> {
    const { signal } = job;
    if (signal?.aborted) return Promise.reject(signal.reason);
    if (signal && !this.watched.has(signal)) {
      this.watched.add(signal);
      signal.addEventListener('abort', () => this.withdraw(signal));
    }
    return new Promise((resolve, reject) => {
      this.waiting.push({ job, resolve, reject } as Ticket);
      this.dispatchSoon();
    });
  }

  /** Helpers stay for a while, since the next call on the study may need them. */
  async close(): Promise<void> {
    if (!this.helpers.length) return;
    clearTimeout(this.retirement);
    this.retirement = setTimeout(() => {
      for (const helper of this.helpers) this.dismiss(helper);
      this.crowded = { jobs: 0, milliseconds: 0 };
    }, LONGEST_IDLE_MS).unref();
  }

  /** Lets the jobs that are asked for together arrive, and the helpers' answers. */
  private dispatchSoon(): void {
    if (this.isDispatchDue) return;
    this.isDispatchDue = true;
    (this.helperCount ? setImmediate : queueMicrotask)(() => {
      this.isDispatchDue = false;
      this.dispatch();
    });
  }

  private dispatch(): void {
    if (this.waiting.length) clearTimeout(this.retirement);
    const own = this.busySince === undefined ? this.next() : undefined;
    if (own) this.assign(own);
    // This thread hears of an answer only when it pauses, so a helper holds one job in reserve.
    for (const held of [0, 1]) {
      for (const helper of this.helpers) {
        const isPlenty = this.waiting.length > held * 2 * this.helpers.length;
        if (helper.isReady && helper.tickets.length === held && isPlenty) this.employ(helper);
      }
    }
    if (own) void this.work(own);
  }

  private next(helper?: Helper): Ticket | undefined {
    const suits = ({ job }: Ticket): boolean => !helper || job.travel !== undefined;
    const isFamiliar = (ticket: Ticket): boolean =>
      suits(ticket) && this.lanes.get(ticket.job.lane ?? -1) === helper;
    const hasLanes = this.waiting[0]?.job.lane !== undefined;
    return (hasLanes ? this.waiting.find(isFamiliar) : undefined) ?? this.waiting.find(suits);
  }

  private assign(ticket: Ticket, helper?: Helper): void {
    this.waiting.splice(this.waiting.indexOf(ticket), 1);
    if (ticket.job.lane !== undefined) this.lanes.set(ticket.job.lane, helper);
  }

  private employ(helper: Helper): void {
    const ticket = this.next(helper);
    if (!ticket) return;
    const { jobs, milliseconds } = this.crowded;
    const { routine, travel } = ticket.job;
    const rehearses = !helper.routines.has(routine) && milliseconds < jobs * WORTH_WAITING_MS;
    helper.routines.add(routine);
    if (rehearses) void this.prepare(helper, travel!.order());
    else void this.send(ticket, helper);
  }

  private async work({ job, resolve, reject }: Ticket): Promise<void> {
    const began = (this.busySince = performance.now());
    const mayHire = this.helpers.length < this.helperCount && this.waiting.length > 0;
    const timer = mayHire ? setInterval(() => this.review(), REVIEW_MS) : undefined;
    await job.work().then(resolve, reject);
    clearInterval(timer);
    if (mayHire) {
      this.review();
      this.crowded.jobs++;
      this.crowded.milliseconds += performance.now() - began;
    }
    this.busySince = undefined;
    this.dispatchSoon();
  }

  /** Hires helpers if the work that they could have shared, and can still share, is worth it. */
  private review(): void {
    const { jobs, milliseconds } = this.crowded;
    const spent = milliseconds + performance.now() - this.busySince!;
    const each = spent / (jobs + 1);
    const portable = this.waiting.filter(({ job }) => job.travel).length;
    // The first jobs may have had to compile, and say little of the rest.
    const isTelling = spent > WORTH_HELPERS_MS / 4 && each > WORTH_SENDING_MS;
    if (!isTelling || spent + each * portable < WORTH_HELPERS_MS) return;
    while (this.helpers.length < Math.min(this.helperCount, portable)) this.hire();
  }

  private hire(): void {
    try {
      const thread = new JobThread(this.settings, async (hashes) => {
        const { study, files } = await this.inputs();
        return hashes.map((wanted) => [study, ...files].find(({ hash }) => hash === wanted)!.bytes);
      });
      const helper: Helper = { thread, isReady: false, routines: new Set(), tickets: [] };
      this.helpers.push(helper);
      void this.prepare(helper);
    } catch {
      this.helperCount = this.helpers.length;
    }
  }

  private async prepare(helper: Helper, order?: Order): Promise<void> {
    helper.isReady = false;
    try {
      helper.study ??= (await this.inputs()).study.hash;
      await helper.thread.ask({ study: helper.study, order }, false);
      helper.isReady = true;
      this.dispatchSoon();
    } catch {
      this.giveUpOn(helper);
    }
  }

  private async send(ticket: Ticket, helper: Helper): Promise<void> {
    const { order, read } = ticket.job.travel!;
    this.assign(ticket, helper);
    helper.tickets.push(ticket);
    const answer = await helper.thread
      .ask({ study: helper.study!, order: order() })
      .catch(() => this.giveUpOn(helper));
    if (!answer || helper.thread.hasEnded) return;
    helper.tickets.shift();
    Promise.resolve(answer).then(read).then(ticket.resolve, ticket.reject);
    this.dispatchSoon();
  }

  private giveUpOn(helper: Helper): void {
    if (!this.helpers.includes(helper)) return;
    this.helperCount--;
    this.dismiss(helper);
  }

  private dismiss(helper: Helper): void {
    this.helpers = this.helpers.filter((other) => other !== helper);
    this.waiting.unshift(...helper.tickets.splice(0));
    helper.thread.stop();
    this.dispatchSoon();
  }

  private withdraw(signal: AbortSignal): void {
    const isWithdrawn = ({ job }: Ticket): boolean => job.signal === signal;
    for (const helper of this.helpers) if (helper.tickets.some(isWithdrawn)) this.dismiss(helper);
    for (const { reject } of this.waiting.filter(isWithdrawn)) reject(signal.reason);
    this.waiting = this.waiting.filter((ticket) => !isWithdrawn(ticket));
  }
}
