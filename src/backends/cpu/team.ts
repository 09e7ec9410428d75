import type { MessagePort } from 'node:worker_threads';
import { ComputationError } from '../../errors.js';
import { node } from '../../host.js';
import type { Heap } from '../heap.js';
import * as slots from './board.js';
import { type Job, type LoadedJob, awaitChange, takePart } from './board.js';
import type { Borders } from './borders.js';
import { startWorker } from './start-worker.js';

/** A study with a spin-up takes turns on two heaps. */
const MOST_TEAMS = 2;
const LONGEST_START_MS = 1000;

/** The status of a worker that has left. */
export const ABSENT = -1;

/** What a worker starts with. `status` holds how many jobs it has learnt, until it leaves. */
export interface Briefing {
  memory: WebAssembly.Memory;
  board: Int32Array;
  status: Int32Array;
  own: number;
  port: MessagePort;
}

/** A sweep for several threads. Each `Part` has become the positions of its lists on the heap. */
export interface Division {
  parts: { lowest: number; runUps: number[]; tiles: number[] }[];
  borders: Borders;
}

const sharedIntegers = (bytes: number): Int32Array => new Int32Array(new SharedArrayBuffer(bytes));

const asData = ({ code, frames }: Job): Job => ({ code, frames });

const teams = new WeakMap<Heap, Team>();
/** The boards of the teams that may have workers. They hold no heap, so studies can be collected. */
const active: Int32Array[] = [];

export function teamOf(heap: Heap): Team {
  if (!teams.has(heap)) teams.set(heap, new Team(heap.memory));
  return teams.get(heap)!;
}

function signal(board: Int32Array): void {
  Atomics.add(board, slots.SIGNAL, 1);
  Atomics.notify(board, slots.SIGNAL);
}

/**
 * The workers that help this thread on one heap. They leave when they have been idle for a second
 * or when newer teams need the room, and are replaced when there is work again.
 */
class Team {
  private readonly board = sharedIntegers(slots.BOARD_BYTES);
  private readonly jobs: LoadedJob[] = [];
  private readonly jobOf = (number: number): LoadedJob => this.jobs[number];
  private readonly members: { status: Int32Array; port: MessagePort }[] = [];
  private readonly times = new Int32Array(slots.MOST_THREADS);
  private isBroken = false;

  constructor(private readonly memory: WebAssembly.Memory) {}

  /** Starts the workers that are missing from a team of this size, and does not wait for them. */
  recruit(threads: number): void {
    for (let own = 1; own < threads && !this.isBroken; own++) {
      const member = this.members[own - 1];
      if (member && Atomics.load(member.status, 0) !== ABSENT) continue;
      member?.port.close();
      this.makeRoom();
      try {
        this.start(own);
      } catch {
        this.isBroken = true;
      }
    }
  }

  /** Makes a job known to the workers, and returns its number. */
  async teach(job: LoadedJob): Promise<number> {
    const count = this.jobs.push(job);
    for (const { port } of this.members) port.postMessage(asData(job));
    Atomics.store(this.board, slots.JOBS_POSTED, count);
    signal(this.board);
    const isLearning = ({ status }: { status: Int32Array }): boolean =>
      status[0] !== ABSENT && status[0] < count;
    const until = performance.now() + LONGEST_START_MS;
    while (!this.isBroken && this.members.some(isLearning) && performance.now() < until)
      await new Promise((resolve) => setTimeout(resolve, 1));
    return count - 1;
  }

  /** Runs one round of a job on all threads, and returns when it is done. */
  share(number: number, { parts, borders }: Division): void {
    const { board, times } = this;
    this.recruit(parts.length);
    for (let part = 0; part < parts.length; part++) {
      const { lowest, runUps, tiles } = parts[part];
      const slip = slots.slipOf(part);
      const first = borders.at(part) - lowest;
      board[slip + slots.RUN_UP] = runUps[first];
      board[slip + slots.RUN_UP + 1] = runUps[first + 1];
      board[slip + slots.TILES] = tiles[first];
      board[slip + slots.TILES + 1] = tiles[borders.at(part + 1) - lowest];
    }
    Atomics.store(board, slots.JOB, number);
    Atomics.store(board, slots.UNFINISHED, parts.length);
    Atomics.store(board, slots.UNCLAIMED, 2 ** parts.length - 1);
    signal(board);
    takePart(board, 0, this.jobOf);
    for (let left; (left = Atomics.load(board, slots.UNFINISHED));)
      awaitChange(board, slots.UNFINISHED, left, Infinity);
    if (Atomics.exchange(board, slots.FAILED, 0))
      throw new ComputationError('a worker thread failed; try --threads 1');
    for (let part = 0; part < parts.length; part++)
      times[part] = board[slots.slipOf(part) + slots.MICROSECONDS];
    borders.adapt(times);
  }

  private start(own: number): void {
    const { port1, port2 } = new (node!.getBuiltinModule('node:worker_threads').MessageChannel)();
    const status = sharedIntegers(4);
    for (const job of this.jobs) port1.postMessage(asData(job));
    const workerData: Briefing = {
      memory: this.memory,
      board: this.board,
      status,
      own,
      port: port2,
    };
    const team = new WeakRef(this);
    startWorker('backends/cpu/worker.js', { workerData, transferList: [port2] }).on(
      'error',
      Team.breaker(team),
    );
    this.members[own - 1] = { status, port: port1 };
  }

  /** Without workers, this thread runs every part itself. */
  private static breaker(reference: WeakRef<Team>): () => void {
    return () => {
      const team = reference.deref();
      if (team) team.isBroken = true;
    };
  }

  private makeRoom(): void {
    if (active.includes(this.board)) return;
    Atomics.store(this.board, slots.DISMISSED, 0);
    if (active.push(this.board) <= MOST_TEAMS) return;
    const oldest = active.shift()!;
    Atomics.store(oldest, slots.DISMISSED, 1);
    signal(oldest);
  }
}
