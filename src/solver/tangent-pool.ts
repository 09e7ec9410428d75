/* Threads that each take whole tangent runs: the way to use them on a mesh too small to share. */
import type { Worker } from 'node:worker_threads';
import { startWorker } from '../backends/cpu/start-worker.js';
import type { Portable } from '../backends/cpu/routine.js';
import type { Probes } from './sampler.js';
import type { TangentMarch } from './tangent-march.js';

export interface TangentJob {
  routine: Portable;
  /** A copy of the heap. */
  image: Float64Array<ArrayBuffer>;
  isShared: boolean;
  march: TangentMarch;
  probes: Probes;
  sampledOffsets: readonly number[];
  state: { offsets: number[]; sizes: number[] };
}

const LONGEST_IDLE_MS = 2000;

const idle = new Map<Worker, NodeJS.Timeout>();
const waiting: (() => void)[] = [];
let busy = 0;

function hire(): Worker {
  const [worker] = idle.keys();
  if (!worker) return startWorker('solver/tangent-worker.js');
  clearTimeout(idle.get(worker));
  idle.delete(worker);
  return worker;
}

function rest(worker: Worker): void {
  worker.removeAllListeners('message').removeAllListeners('error').unref();
  const retire = (): void => {
    idle.delete(worker);
    void worker.terminate();
  };
  idle.set(worker, setTimeout(retire, LONGEST_IDLE_MS).unref());
}

/** The last state's change and the samples', end to end; undefined if no thread could do it. */
export async function runElsewhere(
  job: TangentJob,
  threads: number,
): Promise<Float64Array | undefined> {
  while (busy >= threads) await new Promise<void>((resolve) => waiting.push(resolve));
  busy++;
  try {
    const worker = hire();
    const result = await new Promise<Float64Array>((resolve, reject) => {
      worker.on('message', resolve).on('error', reject).ref();
      worker.postMessage(job, [job.image.buffer]);
    });
    rest(worker);
    return result;
  } catch {
    return undefined;
  } finally {
    busy--;
    for (const wake of waiting.splice(0)) wake();
  }
}
