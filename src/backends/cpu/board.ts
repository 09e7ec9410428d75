/* How threads share out a round of work, through a few integers that all of them see. */
import type { Code, Runner } from './machine.js';

/** A routine as its threads know it. */
export interface Job {
  code: Code;
  frames: number;
}

export type LoadedJob = Job & { run: Runner };

/** Positions on the board. */
export const [UNCLAIMED, UNFINISHED, JOB, JOBS_POSTED, SIGNAL, DISMISSED, FAILED] = [
  0, 1, 2, 3, 4, 5, 6,
];
/** From a part's slip on: where its two runs of tasks begin and end, and the time that they took. */
export const [RUN_UP, TILES, MICROSECONDS] = [0, 2, 4];
export const slipOf = (part: number): number => 8 * (part + 1);

/** Each part of a round has one bit of an integer. */
export const MOST_THREADS = 31;
export const BOARD_BYTES = 4 * slipOf(MOST_THREADS);

/** Waking a thread takes about this long, so a shorter wait is better spent watching. */
const SHORTEST_SPIN_MS = 0.15;
const LONGEST_SPIN_MS = 5;

/** How long this thread's latest part took. The others end within a share of that. */
let latestPartMs = 0;

/** A function of its own is optimised once and quickly, which matters while all cores are busy. */
function changesSoon(board: Int32Array, position: number, value: number): boolean {
  let tries = 4000;
  while (tries > 0 && Atomics.load(board, position) === value) tries--;
  return tries > 0;
}

/** Waits until the board no longer holds `value` at `position`. False if the time ran out. */
export function awaitChange(
  board: Int32Array,
  position: number,
  value: number,
  milliseconds: number,
): boolean {
  const until = performance.now() + Math.min(SHORTEST_SPIN_MS + latestPartMs / 2, LONGEST_SPIN_MS);
  do {
    if (changesSoon(board, position, value)) return true;
  } while (performance.now() < until);
  return Atomics.wait(board, position, value, milliseconds) !== 'timed-out';
}

/**
 * Runs unclaimed parts of the round until none is left. A thread tries its own part first, whose
 * data are in its cache, and then any other, so nobody waits for a thread that has not turned up.
 */
export function takePart(board: Int32Array, own: number, jobOf: (job: number) => LoadedJob): void {
  for (let open; (open = Atomics.load(board, UNCLAIMED));) {
    const part = open & (1 << own) ? own : 31 - Math.clz32(open);
    if (!(Atomics.and(board, UNCLAIMED, ~(1 << part)) & (1 << part))) continue;
    try {
      // The round cannot change while one of its parts is unfinished.
      const { run, frames } = jobOf(Atomics.load(board, JOB));
      const slip = slipOf(part);
      const start = performance.now();
      run(board[slip + RUN_UP], board[slip + RUN_UP + 1], frames);
      run(board[slip + TILES], board[slip + TILES + 1], frames);
      latestPartMs = performance.now() - start;
      board[slip + MICROSECONDS] = 1000 * latestPartMs;
    } catch (error) {
      Atomics.store(board, FAILED, 1);
      throw error;
    } finally {
      if (Atomics.sub(board, UNFINISHED, 1) === 1) Atomics.notify(board, UNFINISHED);
    }
  }
}
