import type { TiledPlan } from '../../tensor/fusion/tiles.js';
import type { Routine } from '../backend.js';
import type { Heap } from '../heap.js';
import { Borders } from './borders.js';
import { type Builder, type Code, type Store, TASK_FIELDS, load } from './machine.js';
import { CLEAR, type Task, shareOut } from './tasks.js';
import { type Division, teamOf } from './team.js';

/** A routine on one thread, as plain data. All else that it needs lies on the heap. */
export interface Portable {
  code: Code;
  /** The positions of its first task, and of the end of its last. */
  tasks: number[];
  frames: number;
}

export function revive(portable: Portable, heap: Heap): Routine {
  const { code, frames } = portable;
  const [first, end] = portable.tasks;
  const run = load(code, heap.memory, () => heap.values);
  const routine: Routine = (...given) => {
    for (let i = 0; i < given.length; i++) heap.integers[frames + i] = given[i];
    run(first, end, frames);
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
  const threads = Math.max(
    1,
    ...rounds.map((round) => ('parts' in round ? round.parts.length : 1)),
  );
  const team = threads > 1 ? teamOf(heap) : undefined;
  team?.recruit(threads);
  const [scratch, windows] = [plan.scratchLength, windowLength].map((size) => heap.allocate(size));
  for (const { offset, values } of plan.presets) heap.values.set(values, scratch + offset);
  const store: Store = (integers) => heap.storeIntegers(integers);
  const { code, entries, deskLength } = await build(plan, store, heap.isShared);
  const desks = Array.from({ length: threads }, () => heap.allocate(deskLength));

  /** Puts lists of tasks end to end, and returns where each begins and where the last ends. */
  const encode = (lists: Task[][], part: number): number[] => {
    const tasks = lists.flat();
    const integers = new Int32Array(TASK_FIELDS.length * tasks.length);
    tasks.forEach(({ kernel, begin, end, slot, window }, i) => {
      const { entry, operands } = entries[kernel] ?? { entry: CLEAR, operands: 0 };
      const fields = [entry, operands, begin, end, slot, windows + window, desks[part]];
      integers.set(fields, TASK_FIELDS.length * i);
    });
    let position = store(integers);
    return [position, ...lists.map(({ length }) => (position += TASK_FIELDS.length * length))];
  };
  const encoded = rounds.map((round): number[] | Division => {
    if (!('parts' in round)) return encode([round], 0);
    const parts = round.parts.map(({ lowest, runUps, tiles }, part) => ({
      lowest,
      runUps: encode(runUps, part),
      tiles: encode(tiles, part),
    }));
    return { parts, borders: new Borders(round.even, round.reach) };
  });
  const frames = store(new Int32Array(plan.scratchFrame + 1).fill(scratch));
  if (!team) return revive({ code, tasks: encoded[0] as number[], frames }, heap);

  const run = load(code, heap.memory, () => heap.values);
  const job = await team.teach({ code, frames, run });
  return (...given) => {
    for (let i = 0; i < given.length; i++) heap.integers[frames + i] = given[i];
    for (const round of encoded) {
      if ('parts' in round) team.share(job, round);
      else run(round[0], round[1], frames);
    }
  };
}
