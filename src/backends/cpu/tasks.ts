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

/** Lists of tasks that may run at the same time. */
export type Round = Task[][];

/**
 * Shares a plan's stages between threads. Tiles are the same however they are shared, and so are
 * the results, bit for bit.
 */
export function shareOut(
  { kernels, stages }: TiledPlan,
  threadsFor: (size: number) => number,
): { rounds: Round[]; windowLength: number } {
  const rounds: Round[] = [];
  let windowLength = 0;
  for (const stage of stages) {
    let round: Round;
    if (stage.kind === 'whole') {
      const end = kernels[stage.kernel].size;
      if (end === 0) continue;
      round = [[{ kernel: stage.kernel, begin: 0, end, slot: 0, window: 0 }]];
    } else {
      const tiles = Math.ceil(stage.size / TILE);
      // A part must outlast its run-up, or two threads would both write the arrays' last vector.
      const most = Math.floor(tiles / (stage.runUp + 2));
      const count = Math.max(Math.min(threadsFor(stage.size), most), 1);
      const border = (part: number): number => Math.round((tiles * part) / count);
      round = Array.from({ length: count }, (_, part) =>
        sweepTiles(stage, kernels, border(part), border(part + 1), part * stage.span),
      );
      windowLength = Math.max(windowLength, tiles * TILE + count * stage.span);
    }
    const last = rounds.at(-1);
    if (last?.length === 1 && round.length === 1) last[0] = last[0].concat(round[0]);
    else rounds.push(round);
  }
  return { rounds, windowLength };
}

/** The tiles from `first` up to `last`, after a run-up that fills the windows. */
function sweepTiles(
  { size, sweeps, runUp }: Extract<Stage, { kind: 'tiled' }>,
  all: TileKernel[],
  first: number,
  last: number,
  window: number,
): Task[] {
  const tasks: Task[] = [];
  const push = (kernel: number, begin: number, end: number, slot = 0): void => {
    if (begin < end) tasks.push({ kernel, begin, end, slot, window });
  };
  const ignored = runUp + Math.ceil(size / TILE);
  for (let tile = first - runUp; tile < last; tile++) {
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
