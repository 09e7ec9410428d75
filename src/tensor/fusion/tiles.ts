/*
 * A plan for processors with caches. The loops of a stage sweep the arrays together, tile by tile,
 * each a little ahead of its readers. What they hand each other lives in windows: arrays that
 * overlap in memory, each overwriting what the next has finished with, so that all stay in cache.
 */
import type { Program } from '../step-function.js';
import type { Tensor } from '../tensor.js';
import { accessesOf, groupPasses, isTiled, localArrays } from './groups.js';
import { ALIGNMENT, Layout, type Margins } from './layout.js';
import { type Kernel, type Place, type Preset, lower, outline, placeTemporaries } from './plan.js';
import type { Pass } from './schedule.js';

/** Elements in a tile. Sums are added up tile by tile, so their round-off depends on it. */
export const TILE = 512;

/** A loop within a tiled stage. */
export interface Sweep {
  kernel: number;
  /** How far it runs ahead of the tile, and how far before a first tile it has to start. */
  lead: number;
  lag: number;
  /** The offsets of its windows that are read beyond the array's ends, where they must be zero. */
  shifted: number[];
}

export type Stage =
  | { kind: 'whole'; kernel: number }
  | {
      kind: 'tiled';
      size: number;
      sweeps: Sweep[];
      /** The tiles before the first in which some loop already runs. */
      runUp: number;
      /** The memory that the windows take at any moment. */
      span: number;
    };

/**
 * The program's frames are followed by scratch, then by the windows. A reduction in a tiled stage
 * stores one result for each tile from the run-up on, and has room for one more that is ignored.
 */
export interface TiledPlan {
  kernels: Kernel[];
  stages: Stage[];
  scratchFrame: number;
  scratchLength: number;
  presets: Preset[];
}

export function planTiles(program: Program, margins: Margins): TiledPlan {
  const { passes, places, frameCount: scratchFrame } = outline(program, margins);
  const isTotal = (node: Tensor): boolean =>
    Boolean(program.accumulates) && places.get(node)?.frame === scratchFrame - 1;
  const groups = groupPasses(passes).map((group) => withTotalsLast(group, isTotal));
  const arrangements = groups.map((group) =>
    isTiled(group[0])
      ? arrange(group, localArrays(group, groups), places, scratchFrame + 1)
      : undefined,
  );
  const scratch = new Layout(margins);
  const presets = placeTemporaries(groups, places, scratch, scratchFrame);

  const kernels: Kernel[] = [];
  const add = (kernel: Kernel): number => kernels.push(kernel) - 1;
  const stages = groups.flatMap((group, index): Stage[] => {
    const loops = group.map((pass) => lower(pass, places));
    const arrangement = arrangements[index];
    if (!arrangement) return [{ kind: 'whole', kernel: add(loops[0]) }];
    const { size } = group[0];
    const sweeps = arrangement.sweeps.map((sweep, i) => ({ ...sweep, kernel: add(loops[i]) }));
    const totals = loops.flatMap((loop, i) =>
      (loop.kind === 'loop' ? loop.body : []).flatMap((line): Stage[] => {
        if (line.kind !== 'reduce') return [];
        // Only the tiles in which this loop has elements hold a result.
        const { lead } = sweeps[i];
        const [first, end] = [Math.floor(-lead / TILE), Math.ceil((size - lead) / TILE)];
        const room = arrangement.runUp + Math.ceil(size / TILE) + 1;
        const { op, to } = line;
        line.to = { frame: scratchFrame, offset: scratch.append(room) };
        const from = { ...line.to, offset: line.to.offset + arrangement.runUp + first };
        const body = [
          { kind: 'load', from } as const,
          { kind: 'reduce', op, to, operand: 0 } as const,
        ];
        return [{ kind: 'whole', kernel: add({ kind: 'loop', size: end - first, body }) }];
      }),
    );
    return [{ ...arrangement, kind: 'tiled', size, sweeps }, ...totals];
  });
  return { kernels, stages, scratchFrame, scratchLength: scratch.length, presets };
}

/**
 * Where two threads meet, both run the loops that others in the group read. That is harmless
 * except for an update in place, so those move to a loop that nothing reads.
 */
function withTotalsLast(group: Pass[], isTotal: (node: Tensor) => boolean): Pass[] {
  const totals = new Set<Tensor>();
  for (const { roots, computed } of group.slice(0, -1)) {
    for (const total of [...roots].filter(isTotal)) {
      totals.add(total);
      roots.delete(total);
      computed.delete(total);
      for (const arg of total.args) if (computed.has(arg)) roots.add(arg);
    }
  }
  if (totals.size === 0) return group;
  const last = { size: group[0].size, roots: totals, computed: new Set(totals) };
  return [...group.filter(({ roots }) => roots.size), last];
}

const roundUp = (count: number): number => Math.ceil(count / ALIGNMENT) * ALIGNMENT;

/** Spaces the loops of a group, and places its windows. */
function arrange(
  group: Pass[],
  local: Tensor[],
  places: Map<Tensor, Place>,
  frame: number,
): { sweeps: Omit<Sweep, 'kernel'>[]; runUp: number; span: number } {
  const sweeps = group.map(() => ({ lead: 0, lag: 0, shifted: [] as number[] }));
  const sweepOf = (node: Tensor): (typeof sweeps)[number] | undefined =>
    sweeps[group.findIndex(({ roots }) => roots.has(node))];
  /** For each array, the oldest element that is still read, counted from the tile's start. */
  const oldest = new Map<Tensor, number>();
  const shifted = new Set<Tensor>();
  for (let i = group.length - 1; i >= 0; i--) {
    for (const { node, shift = 0 } of accessesOf(group[i])) {
      const [reader, writer] = [sweeps[i], sweepOf(node)];
      if (!writer || writer === reader) continue;
      writer.lead = Math.max(writer.lead, roundUp(reader.lead + shift));
      writer.lag = Math.max(writer.lag, roundUp(reader.lag - shift));
      oldest.set(node, Math.min(oldest.get(node) ?? Infinity, reader.lead + shift));
      if (shift) shifted.add(node);
    }
  }
  const runUp = Math.ceil(Math.max(...sweeps.map(({ lead, lag }) => lead + lag)) / TILE);
  let span = runUp * TILE;
  for (const node of local.filter((node) => !places.has(node))) {
    const sweep = sweepOf(node)!;
    const offset = span + roundUp(-Math.min(oldest.get(node) ?? Infinity, sweep.lead));
    places.set(node, { frame, offset });
    if (shifted.has(node)) sweep.shifted.push(offset);
    // The gap puts neighbouring windows on different cache sets.
    span = offset + sweep.lead + TILE + 5 * ALIGNMENT;
  }
  return { sweeps, runUp, span };
}
