/* A driver's heartbeat. It notices when Redis or the workers are gone, and says so. */
import { QueueError } from '../../errors.js';
import { VERSION } from '../../version.js';
import { HEARTBEAT_MS } from './store.js';

export interface Patience {
  /** How long jobs may wait without Redis or without any worker. */
  seconds: number;
  warn(message: string): void;
}

interface Watched {
  /** Resolves to the versions of the workers that are alive. */
  meet(): Promise<string[]>;
  isWaiting(): boolean;
  sweep(): Promise<void>;
  fail(error: unknown): void;
}

const BEATS_BEFORE_WARNING = 3;
const BEATS_BETWEEN_SWEEPS = 3;

export class Watch {
  private readonly timer = setInterval(() => this.beat(), HEARTBEAT_MS);
  private beats = 0;
  /** Beats are counted, and not seconds, since the driver's own computing may hold them up. */
  private troubledBeats = 0;
  private isAsking = false;
  private workers: string[] = [];
  private said?: string;

  constructor(
    private readonly place: string,
    private readonly patience: Patience,
    private readonly watched: Watched,
  ) {
    void this.ask();
  }

  stop(): void {
    clearInterval(this.timer);
  }

  /** For when Redis is back, and may have lost jobs. */
  recheck(): void {
    this.beats = BEATS_BETWEEN_SWEEPS - 1;
    if (!this.isAsking) void this.ask();
  }

  private async ask(): Promise<void> {
    this.isAsking = true;
    try {
      this.workers = await this.watched.meet();
      if (++this.beats % BEATS_BETWEEN_SWEEPS === 0) await this.watched.sweep();
    } catch (error) {
      this.watched.fail(error);
    }
    this.isAsking = false;
  }

  private beat(): void {
    const { seconds, warn } = this.patience;
    const trouble = this.watched.isWaiting() ? this.trouble() : undefined;
    this.troubledBeats = trouble ? this.troubledBeats + 1 : 0;
    if (trouble && this.troubledBeats * HEARTBEAT_MS >= seconds * 1000)
      this.watched.fail(new QueueError(`${trouble}; gave up after ${seconds} s (--queue-wait)`));
    else if (this.troubledBeats >= BEATS_BEFORE_WARNING && trouble !== this.said)
      warn(`${(this.said = trouble)}; waiting up to ${seconds} s`);
    else if (!trouble && this.strangers() && this.said !== this.strangers())
      warn((this.said = this.strangers()!));
    else if (!trouble) this.said = this.strangers();
    if (!this.isAsking) void this.ask();
  }

  private trouble(): string | undefined {
    if (this.isAsking) return `Redis at ${this.place} does not answer`;
    if (this.workers.includes(VERSION)) return undefined;
    return (
      this.strangers() ??
      `there are no workers on ${this.place}; start some with: thalweg worker --queue URL`
    );
  }

  private strangers(): string | undefined {
    const others = this.workers.filter((version) => version !== VERSION);
    if (!others.length) return undefined;
    return `workers on ${this.place} run Thalweg ${others.join(' and ')}, and take no jobs from this version, ${VERSION}`;
  }
}
