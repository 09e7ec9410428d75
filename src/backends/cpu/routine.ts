import type { TiledPlan } from '../../tensor/fusion/tiles.js';
import type { Routine } from '../backend.js';
import type { Heap } from '../heap.js';
import { type Builder, type Store, TASK_FIELDS } from './machine.js';
import { CLEAR, type Task, shareOut } from './tasks.js';

/** Compiles a plan, and lays out its tasks and its scratch memory on the heap. */
export async function link(plan: TiledPlan, heap: Heap, build: Builder): Promise<Routine> {
  const store: Store = (integers) => heap.storeIntegers(integers);
  const { entries, run } = await build(plan, heap, store);
  const { rounds, windowLength } = shareOut(plan, () => 1);
  const windows = heap.allocate(windowLength);
  const encode = (tasks: Task[]): number => {
    const integers = new Int32Array(1 + TASK_FIELDS.length * tasks.length).fill(tasks.length);
    tasks.forEach(({ kernel, begin, end, slot, window }, i) => {
      const { entry, operands } = entries[kernel] ?? { entry: CLEAR, operands: 0 };
      const fields = [entry, operands, begin, end, slot, windows + window];
      integers.set(fields, 1 + TASK_FIELDS.length * i);
    });
    return store(integers);
  };
  const lists = rounds.map((round) => round.map(encode));
  const scratch = heap.allocate(plan.scratchLength);
  for (const { offset, values } of plan.presets) heap.values.set(values, scratch + offset);
  const frames = store(new Int32Array(plan.scratchFrame + 1).fill(scratch));
  return (...given) => {
    for (let i = 0; i < given.length; i++) heap.integers[frames + i] = given[i];
    for (const round of lists) run(round[0], frames);
  };
}
