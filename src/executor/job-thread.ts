/* A thread that does jobs, seen from outside and from inside. Both executors compute in these. */
import type { MessagePort, Worker } from 'node:worker_threads';
import { startWorker } from '../backends/cpu/start-worker.js';
import { InputError } from '../errors.js';
import type { Order } from './executor.js';

/** Gives the bytes for each hash. */
export type Fetch = (hashes: string[]) => Promise<Uint8Array[]>;

/** Without an order, the thread only opens the study. */
interface Assignment {
  study: string;
  order?: Order;
}

/** The module that the thread runs, by its path under `dist`, and what one job may use. */
export interface ThreadSettings {
  script: string;
  threads: number;
  memory?: number;
}

type ToThread = { assignment: Assignment } | { fetched: Uint8Array[] } | { unfetched: string };
type FromThread =
  { answer: Uint8Array } | { failure: string; isRefusal: boolean } | { wanted: string[] };

/** Takes its assignments in turn. An `InputError` means that trying again would not help. */
export class JobThread {
  private readonly worker: Worker;
  private readonly pending: { resolve(answer: Uint8Array): void; reject(error: Error): void }[] =
    [];
  private ending?: Error;

  constructor({ script, ...workerData }: ThreadSettings, fetch: Fetch) {
    this.worker = startWorker(script, { workerData })
      .on('error', (error) => this.stop(error))
      .on('exit', () => this.stop())
      .on('message', (message: FromThread) => {
        if ('wanted' in message) {
          fetch(message.wanted).then(
            (fetched) => this.send({ fetched }),
            (error: Error) => this.send({ unfetched: error.message }),
          );
          return;
        }
        const asker = this.pending.shift();
        if (!this.pending.length) this.worker.unref();
        if ('answer' in message) asker?.resolve(message.answer);
        else asker?.reject(new (message.isRefusal ? InputError : Error)(message.failure));
      });
    this.worker.unref();
  }

  get hasEnded(): boolean {
    return this.ending !== undefined;
  }

  /** A thread that is only getting ready is not awaited, and cannot keep the process alive. */
  ask(assignment: Assignment, isAwaited = true): Promise<Uint8Array> {
    if (this.ending) return Promise.reject(this.ending);
    if (isAwaited) this.worker.ref();
    this.send({ assignment });
    return new Promise((resolve, reject) => this.pending.push({ resolve, reject }));
  }

  stop(reason = new Error('its thread ended')): void {
    this.ending ??= reason;
    for (const { reject } of this.pending.splice(0)) reject(this.ending);
    void this.worker.terminate();
  }

  private send(message: ToThread): void {
    this.worker.postMessage(message);
  }
}

/** The inside of a `JobThread`. */
export function answerAssignments(
  port: MessagePort,
  answer: (assignment: Assignment, fetch: Fetch) => Promise<Uint8Array>,
): void {
  const send = (message: FromThread): void => port.postMessage(message);
  let fetching: { resolve(fetched: Uint8Array[]): void; reject(error: Error): void };
  const fetch: Fetch = (wanted) =>
    new Promise((resolve, reject) => {
      fetching = { resolve, reject };
      send({ wanted });
    });
  let latest = Promise.resolve();
  port.on('message', (message: ToThread) => {
    if ('fetched' in message) fetching.resolve(message.fetched);
    else if ('unfetched' in message) fetching.reject(new Error(message.unfetched));
    else
      latest = latest
        .then(() => answer(message.assignment, fetch))
        .then(
          (bytes) => send({ answer: bytes }),
          (error: Error) =>
            send({ failure: error.message, isRefusal: error instanceof InputError }),
        );
  });
}
