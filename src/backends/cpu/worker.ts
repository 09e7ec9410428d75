/* A member of a team. It never returns to its event loop: it ends, and so lets go of the heap. */
import { receiveMessageOnPort, workerData } from 'node:worker_threads';
import {
  DISMISSED,
  JOBS_POSTED,
  type Job,
  type LoadedJob,
  SIGNAL,
  awaitChange,
  takePart,
} from './board.js';
import { load } from './machine.js';
import { ABSENT, type Briefing } from './team.js';

const LONGEST_IDLE_MS = 1000;

const { memory, board, status, own, port } = workerData as Briefing;
// Shared memory never moves, so its first view serves for good.
const values = new Float64Array(memory.buffer);
const jobs: LoadedJob[] = [];

function learn(): void {
  while (jobs.length < Atomics.load(board, JOBS_POSTED)) {
    const job = receiveMessageOnPort(port)!.message as Job;
    const count = jobs.push({ ...job, run: load(job.code, memory, () => values) });
    Atomics.store(status, 0, count);
  }
}

function jobOf(number: number): LoadedJob {
  learn();
  return jobs[number];
}

for (;;) {
  const seen = Atomics.load(board, SIGNAL);
  if (Atomics.load(board, DISMISSED)) break;
  learn();
  takePart(board, own, jobOf);
  if (!awaitChange(board, SIGNAL, seen, LONGEST_IDLE_MS)) break;
}
Atomics.store(status, 0, ABSENT);
