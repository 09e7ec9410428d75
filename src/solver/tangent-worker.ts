import { parentPort } from 'node:worker_threads';
import { revive } from '../backends/cpu/routine.js';
import { Heap } from '../backends/heap.js';
import { joinArrays } from '../pages.js';
import { Sampler } from './sampler.js';
import { marchTangent } from './tangent-march.js';
import type { TangentJob } from './tangent-pool.js';

const heaps: Heap[] = [];

parentPort!.on('message', async (job: TangentJob) => {
  const { image, isShared, state } = job;
  const heap = (heaps[+isShared] ??= new Heap(isShared));
  heap.allocate(Math.max(image.length - heap.used, 0));
  heap.values.set(image);
  const sampler = new Sampler(heap, job.probes, job.sampledOffsets, state.offsets[0]);
  const { frame, samples } = await marchTangent(
    heap,
    revive(job.routine, heap),
    sampler,
    job.march,
  );
  const fields = state.offsets.map((offset, i) =>
    heap.values.subarray(frame + offset, frame + offset + state.sizes[i]),
  );
  parentPort!.postMessage(joinArrays([...fields, samples]));
});
