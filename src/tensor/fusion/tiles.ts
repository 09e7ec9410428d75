/* A plan for processors with caches: the loops of a stage sweep the arrays together, tile by tile. */
import { dependents, topologicalOrder } from '../graph.js';
import { IndexTable } from '../index-table.js';
import type { Program } from '../step-function.js';
import type { Tensor } from '../tensor.js';
import { type Contracted, contract } from './contract.js';
import { deferSparseParts } from './deferred.js';
import { choicesAsExtremes } from './extremes.js';
import { absorbScatters, groupPasses, isTiled, localArrays } from './groups.js';
import type { Instruction, LoopKernel, Place, Preset, ScatterKernel } from './kernel.js';
import { Layout, type Margins } from './layout.js';
import { lower } from './lower.js';
import { outline, placeTemporaries } from './outline.js';
import { gatherFromInputs, recomputeCheapArrays } from './recompute.js';
import type { Pass } from './schedule.js';
import { type Shortcut, findShortcut } from './shortcut.js';
import { type TapeKernel, solveLowering } from './solves.js';
import { type Arrangement, type Pace, TILE, arrange } from './windows.js';

/** For each entry, adds an element of `from` to one of `to`; without `from`, sets that to zero. */
export interface SpreadKernel {
  kind: 'spread';
  size: number;
  to: Place;
  /** In rising order, so that a tile's entries follow one another. */
  targets: IndexTable;
  from?: Place & { table: IndexTable };
}

export type TileLoop = Omit<LoopKernel, 'body'> & { body: Contracted[]; shortcut?: Shortcut };

export type TileKernel = TileLoop | SpreadKernel | TapeKernel;

/** One loop, or the spreads that fill a window, which must first be cleared at `clears`. */
export interface Sweep extends Pace {
  kernels: number[];
  clears?: number;
}

export type Stage =
  | { kind: 'whole'; kernel: number }
  | { kind: 'tiled'; size: number; sweeps: Sweep[]; runUp: number; span: number };

/**
 * The program's frames are followed by scratch, then by the windows. A reduction in a tiled stage
 * stores one result for each tile from the run-up on, and has room for one more that is ignored.
 */
export interface TiledPlan {
  kernels: TileKernel[];
  stages: Stage[];
  scratchFrame: number;
  scratchLength: number;
  presets: Preset[];
}

/** Loops get shortcuts for where the `vanishing` inputs are zero. */
export function planTiles(
  program: Program,
  margins: Margins,
  vanishing: readonly Tensor[] = [],
): TiledPlan {
  const deferrals = gatherFromInputs(choicesAsExtremes(program.outputs.flat())).map((node) =>
    deferSparseParts(node),
  );
  const bulks = deferrals.map(({ bulk }) => bulk);
  // The values of the deferred parts are one more frame of outputs, with which scratch begins.
  const deferred = deferrals.flatMap(({ parts }) => parts.map(({ values }) => values));
  const outputs = [...program.outputs.map(({ length }) => bulks.splice(0, length)), deferred];
  const { passes, places, outputPlaces, frameCount } = outline({ ...program, outputs }, margins);
  const scratchFrame = frameCount - 1;
  const derivatives =
    program.derivatives && dependents(topologicalOrder([...places.keys()]), program.derivatives);
  for (const node of vanishing) places.get(node)!.vanishes = true;
  const isTotal = (node: Tensor): boolean =>
    Boolean(program.accumulates) && places.get(node)?.frame === scratchFrame - 1;
  const groups = absorbScatters(
    recomputeCheapArrays(groupPasses(passes), (node) => places.has(node)).map((group) =>
      withTotalsLast(group, isTotal),
    ),
  );
  const windows = localArrays(groups).map((nodes) => nodes.filter((node) => !places.has(node)));
  const inWindow = (offset: number): Place => ({ frame: scratchFrame + 1, offset });
  for (const node of windows.flat()) places.set(node, inWindow(0));
  const scratch = new Layout(margins, deferred);
  const presets = placeTemporaries(groups, places, scratch, scratchFrame);
  const lowerSolve = solveLowering(
    places,
    { layout: scratch, frame: scratchFrame, presets },
    'f64',
  );

  const kernels: TileKernel[] = [];
  const add = (kernel: TileKernel): number => kernels.push(kernel) - 1;
  const whole = (kernel: TileKernel): Stage => ({ kind: 'whole', kernel: add(kernel) });
  const stages = groups.flatMap((group, index): Stage[] => {
    const [first] = group[0].roots;
    if (first.op === 'solve') return lowerSolve(first).map(whole);
    if (!group.some(isTiled)) {
      const kernel = lower(group[0], places, margins, derivatives);
      return (
        kernel.kind === 'loop'
          ? [{ ...kernel, body: contract(kernel.body) }]
          : [zeroing(kernel), ...spreadsOf(kernel)]
      ).map(whole);
    }
    const arrangement = arrange(group, windows[index]);
    for (const [node, offset] of arrangement.offsets) places.set(node, inWindow(offset));
    const totals: LoopKernel[] = [];
    const sweeps = group.map((pass, i): Sweep => {
      const [kernel, pace] = [lower(pass, places, margins, derivatives), arrangement.paces[i]];
      if (kernel.kind === 'scatter')
        return { ...pace, kernels: spreadsOf(kernel).map(add), clears: kernel.to.offset };
      const allocate = (size: number): Place => ({
        frame: scratchFrame,
        offset: scratch.append(size),
      });
      totals.push(...reduceByTiles(kernel, pace, arrangement, allocate));
      const body = contract(kernel.body);
      const shortcut = vanishing.length ? findShortcut(body) : undefined;
      return { ...pace, kernels: [add({ ...kernel, body, shortcut })] };
    });
    const { runUp, span } = arrangement;
    return [{ kind: 'tiled', size: group[0].size, sweeps, runUp, span }, ...totals.map(whole)];
  });
  const sources = outputPlaces.slice(deferrals.length);
  deferrals.forEach(({ parts }, i) => {
    const placed = parts.map(({ table }) => ({ from: sources.shift()!, table }));
    stages.push(
      ...spreadsOf({ kind: 'scatter', to: { ...outputPlaces[i] }, parts: placed }).map(whole),
    );
  });
  return { kernels, stages, scratchFrame, scratchLength: scratch.length, presets };
}

/** Sends a loop's reductions to arrays of partial results, and returns the loops that finish them. */
function reduceByTiles(
  { size, body }: LoopKernel,
  { lead }: Pace,
  { runUp }: Arrangement,
  allocate: (size: number) => Place,
): LoopKernel[] {
  // Only the tiles in which this loop has elements hold a result.
  const [first, end] = [Math.floor(-lead / TILE), Math.ceil((size - lead) / TILE)];
  return body.flatMap((line) => {
    if (line.kind !== 'reduce') return [];
    const finish: Instruction = { ...line, operand: 0 };
    line.to = allocate(runUp + Math.ceil(size / TILE) + 1);
    const from = { ...line.to, offset: line.to.offset + runUp + first };
    return [{ kind: 'loop', size: end - first, body: [{ kind: 'load', from }, finish] }];
  });
}

function spreadsOf({ to, parts }: ScatterKernel): SpreadKernel[] {
  // Most of its elements are zero in any case.
  to.vanishes = true;
  return parts.map(({ from, table: { indices, range, length } }) => {
    const entries = Array.from(indices.keys())
      .filter((entry) => indices[entry] >= 0)
      .sort((a, b) => indices[a] - indices[b]);
    const targets = new IndexTable(
      entries.map((entry) => indices[entry]),
      range,
    );
    const table = new IndexTable(entries, length);
    return { kind: 'spread', size: entries.length, to, targets, from: { ...from, table } };
  });
}

function zeroing({ to, parts }: ScatterKernel): SpreadKernel {
  const touched = new Set(parts.flatMap(({ table }) => Array.from(table.indices)));
  touched.delete(-1);
  const targets = new IndexTable(Int32Array.from(touched).sort(), parts[0].table.range);
  return { kind: 'spread', size: targets.length, to, targets };
}

/**
 * Where two threads meet, both run the loops that others in the group read. That is harmless
 * except for an update in place, so those move to a loop that nothing reads.
 */
function withTotalsLast(group: Pass[], isTotal: (node: Tensor) => boolean): Pass[] {
  const totals = new Set<Tensor>();
  group.slice(0, -1).forEach(({ roots, computed }, index) => {
    const isStored = (node: Tensor): boolean =>
      group.slice(0, index).some((earlier) => earlier.roots.has(node));
    for (const total of [...roots].filter(isTotal)) {
      totals.add(total);
      roots.delete(total);
      computed.delete(total);
      for (const arg of total.args) if (computed.has(arg) && !isStored(arg)) roots.add(arg);
    }
  });
  if (totals.size === 0) return group;
  const last = { size: group[0].size, roots: totals, computed: new Set(totals) };
  return [...group.filter(({ roots }) => roots.size), last];
}
