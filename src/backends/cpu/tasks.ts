import type { Stage, TileKernel, TiledPlan } from '../../tensor/fusion/tiles.js';
import { TILE } from '../../tensor/fusion/windows.js';

/** In place of a kernel: zeros from `begin` to `end` of the windows' frame. */
export const CLEAR = -1;

/** One kernel over a range of elements. */
export interface Task {
  kernel: number;
  begin: number;
  end: number;
  /** Where its reductions go, counted from their places. */
  slot: number;
  /** Where the windows' frame starts, within the memory for all windows. */
  window: number;
}

/** All that one thread may have to do, from the `lowest` tile at which it can begin. */
export interface Part {
  lowest: number;
  /** For each tile at which it can begin, the tasks that fill its windows. */
  runUps: Task[][];
  tiles: Task[][];
}

/** A sweep in parts that run at the same time. Their borders may lie within `reach` of `even`. */
export interface SharedSweep {
  parts: Part[];
  even: number[];
  reach: number;
}

export type Round = Task[] | SharedSweep;

type TiledStage = Extract<Stage, { kind: 'tiled' }>;

/** How far a border can move, as a share of a part. */
const REACH = 1 / 4;

/**
 * Shares a plan's stages between threads. Tiles are the same however they are shared, and so are
 * the results, bit for bit.
 */
export function shareOut(
  { kernels, stages }: TiledPlan,
  threadsFor: (size: number) => number,
): { rounds: Round[]; windowLength: number } {
  const rounds: Round[] = [];
  const runAlone = (tasks: Task[]): void => {
    const earlier = Array.isArray(rounds.at(-1)) ? (rounds.pop() as Task[]) : [];
    rounds.push(earlier.concat(tasks));
  };
  let windowLength = 0;
  for (const stage of stages) {
    if (stage.kind === 'whole') {
      const end = kernels[stage.kernel].size;
      if (end > 0) runAlone([{ kernel: stage.kernel, begin: 0, end, slot: 0, window: 0 }]);
      continue;
    }
    const sweep = divide(stage, kernels, threadsFor(stage.size));
    const { parts, even } = sweep;
    if (parts.length > 1) rounds.push(sweep);
    else runAlone([parts[0].runUps, parts[0].tiles].flat(2));
    windowLength = Math.max(windowLength, even[parts.length] * TILE + parts.length * stage.span);
  }
  return { rounds, windowLength };
}

function divide(stage: TiledStage, kernels: TileKernel[], threads: number): SharedSweep {
  const tiles = Math.ceil(stage.size / TILE);
  // A part must outlast its run-up, or two threads would both write the arrays' last vector.
  const shortest = stage.runUp + 2;
  const count = Math.max(Math.min(threads, Math.floor(tiles / shortest)), 1);
  const share = Math.floor(tiles / count);
  const reach = Math.max(Math.floor(Math.min(REACH * share, (share - shortest) / 2)), 0);
  const even = range(0, count + 1).map((part) => Math.round((tiles * part) / count));
  const reachOf = (border: number): number => (border % count ? reach : 0);
  const parts = range(0, count).map((part): Part => {
    const lowest = even[part] - reachOf(part);
    const tasksOf = (tile: number, first: number): Task[] =>
      tasksOfTile(stage, kernels, tile, first, part * stage.span);
    return {
      lowest,
      runUps: range(lowest, even[part] + reachOf(part) + 1).map((first) =>
        range(first - stage.runUp, first).flatMap((tile) => tasksOf(tile, first)),
      ),
      tiles: range(lowest, even[part + 1] + reachOf(part + 1)).map((tile) => tasksOf(tile, tile)),
    };
  });
  return { parts, even, reach };
}

function range(first: number, end: number): number[] {
  return Array.from({ length: end - first }, (_, i) => first + i);
}

/** A tile before `first` belongs to a run-up, and does only what the tiles from `first` on need. */
function tasksOfTile(
  { size, sweeps, runUp }: TiledStage,
  all: TileKernel[],
  tile: number,
  first: number,
  window: number,
): Task[] {
  const tasks: Task[] = [];
  const push = (kernel: number, begin: number, end: number, slot = 0): void => {
    if (begin < end) tasks.push({ kernel, begin, end, slot, window });
  };
  const ignored = runUp + Math.ceil(size / TILE);
  const slot = tile < first && first > 0 ? ignored : tile + runUp;
  for (const { kernels, clears, lead, lag, shifted } of sweeps) {
    const begin = Math.max(tile * TILE + lead, first * TILE - lag);
    const end = (tile + 1) * TILE + lead;
    if (clears !== undefined) push(CLEAR, clears + begin, clears + end);
    for (const offset of clears === undefined ? shifted : []) {
      push(CLEAR, offset + begin, offset + Math.min(end, 0));
      push(CLEAR, offset + Math.max(begin, size), offset + end);
    }
    for (const index of kernels) {
      const kernel = all[index];
      if (kernel.kind !== 'spread') push(index, Math.max(begin, 0), Math.min(end, size), slot);
      else
        push(
          index,
          countBelow(kernel.targets.indices, begin),
          countBelow(kernel.targets.indices, end),
        );
    }
  }
  return tasks;
}

function countBelow(rising: Int32Array, limit: number): number {
  let [low, high] = [0, rising.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (rising[middle] < limit) low = middle + 1;
    else high = middle;
  }
  return low;
}
