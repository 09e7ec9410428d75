import type { TiledPlan } from '../../tensor/fusion/tiles.js';
import type { Routine } from '../backend.js';
import type { Heap } from '../heap.js';
import { type Builder, type Code, type Store, TASK_FIELDS, load } from './machine.js';
import { CLEAR, type Task, shareOut } from './tasks.js';
import { teamOf } from './team.js';

/** A routine on one thread, as plain data. All else that it needs lies on the heap. */
export interface Portable {
  code: Code;
  list: number;
  frames: number;
}

export function revive(portable: Portable, heap: Heap): Routine {
  const { code, list, frames } = portable;
  const run = load(code, heap.memory, () => heap.values);
  const routine: Routine = (...given) => {
    for (let i = 0; i < given.length; i++) heap.integers[frames + i] = given[i];
    run(list, frames);
  };
  return Object.assign(routine, { portable });
}

/** Compiles a plan, and lays out its tasks and its scratch memory on the heap. */
export async function link(
  plan: TiledPlan,
  heap: Heap,
  build: Builder,
  threadsFor: (size: number) => number,
): Promise<Routine> {
  const { rounds, windowLength } = shareOut(plan, threadsFor);
  const threads = Math.max(...rounds.map((round) => round.length));
  // The threads start up while the compiler works.
  const team = threads > 1 ? teamOf(heap) : undefined;
  team?.recruit(threads);
  const [scratch, windows] = [plan.scratchLength, windowLength].map((size) => heap.allocate(size));
  for (const { offset, values } of plan.presets) heap.values.set(values, scratch + offset);
  const store: Store = (integers) => heap.storeIntegers(integers);
  const { code, entries, deskLength } = await build(plan, store, heap.isShared);
  const desks = Array.from({ length: threads }, () => heap.allocate(deskLength));

  const encode = (tasks: Task[], part: number): number => {
    const integers = new Int32Array(1 + TASK_FIELDS.length * tasks.length).fill(tasks.length);
    tasks.forEach(({ kernel, begin, end, slot, window }, i) => {
      const { entry, operands } = entries[kernel] ?? { entry: CLEAR, operands: 0 };
      const fields = [entry, operands, begin, end, slot, windows + window, desks[part]];
      integers.set(fields, 1 + TASK_FIELDS.length * i);
    });
    return store(integers);
  };
  const lists = rounds.map((round) => round.map(encode));
  const frames = store(new Int32Array(plan.scratchFrame + 1).fill(scratch));
  if (!team) return revive({ code, list: lists[0][0], frames }, heap);

  const run = load(code, heap.memory, () => heap.values);
  const job = await team.teach({ code, lists, frames, run });
  return (...given) => {
    for (let i = 0; i < given.length; i++) heap.integers[frames + i] = given[i];
    for (let round = 0; round < lists.length; round++) {
      if (lists[round].length === 1) run(lists[round][0], frames);
      else team.share(job, round);
    }
  };
}
