/* From a program to its passes, and to the places of what they leave in memory. */
import { transform } from '../graph.js';
import type { IndexTable } from '../index-table.js';
import { type ScatterPart, addN, gather, scatter } from '../ops.js';
import type { Program } from '../step-function.js';
import { Tensor, broadcast } from '../tensor.js';
import type { Place, Preset } from './kernel.js';
import { Layout, type Margins } from './layout.js';
import { type Pass, readsOf, schedule, standsAlone } from './schedule.js';

const MOST_GATHERS = 4;

/** A program's passes, and the places of its inputs and outputs in its own frames. */
export function outline(
  program: Program,
  margins: Margins,
): { passes: Pass[]; places: Map<Tensor, Place>; outputPlaces: Place[]; frameCount: number } {
  const frames = [...program.inputs, ...program.outputs];
  const layouts = frames.map((nodes) => new Layout(margins, nodes));
  const placesIn = (frame: number): Place[] =>
    layouts[frame].offsets.map((offset) => ({ frame, offset }));
  const fixedPlaces = frames.flatMap((_, frame) => placesIn(frame));
  const outputs = ownedOutputs(program.outputs.flat());
  const nodes = [...program.inputs.flat(), ...outputs];
  const places = new Map(nodes.map((node, i) => [node, fixedPlaces[i]]));
  return {
    passes: schedule(outputs).flatMap(splitIndependent),
    places,
    outputPlaces: outputs.map((node) => places.get(node)!),
    frameCount: frames.length,
  };
}

/** Gives each output a node of its own that a loop writes in full. */
function ownedOutputs(outputs: Tensor[]): Tensor[] {
  const bare = transform(outputs, (node, args) => {
    if (node.op === 'scatter') return scatterByGathers(node, args);
    return node.op === 'stopGradient' ? args[0] : undefined;
  });
  return bare.map((node, i) => {
    const needsCopy = node.args.length === 0 || standsAlone(node) || bare.indexOf(node) < i;
    return needsCopy ? new Tensor({ op: 'broadcast', size: node.size, args: [node] }) : node;
  });
}

/** Dense scatters become sums of gathers, which fuse with their users and vectorise. */
function scatterByGathers({ size, definition }: Tensor, args: Tensor[]): Tensor {
  const terms: Tensor[] = [];
  const sparse: ScatterPart[] = [];
  definition.tables?.forEach((table, part) => {
    const inverses = table.isSparse ? undefined : table.inverses(MOST_GATHERS);
    // What leaves one cell enters the next, and that flux need not be stored with both signs.
    const pick = (inverse: IndexTable): Tensor =>
      args[part].op === 'neg'
        ? gather(args[part].args[0], inverse).neg()
        : gather(args[part], inverse);
    if (inverses) terms.push(...inverses.map(pick));
    else sparse.push({ values: args[part], table });
  });
  return broadcast(addN([...terms, scatter(sparse, size)]), size);
}

/** Loops shorter than this are not worth running apart. */
const SMALLEST_SPLIT = 40;

/** Long bodies that share nothing, such as the fluxes along x and y, spill less when apart. */
function splitIndependent(pass: Pass): Pass[] {
  if (pass.size < 64 || pass.computed.size < 2 * SMALLEST_SPLIT) return [pass];
  const groups = new Map([...pass.computed].map((node) => [node, [node]]));
  for (const node of pass.computed) {
    for (const arg of node.args) {
      const [own, other] = [groups.get(node)!, groups.get(arg)];
      if (!other || other === own) continue;
      const [large, small] = own.length > other.length ? [own, other] : [other, own];
      for (const member of small) {
        large.push(member);
        groups.set(member, large);
      }
    }
  }
  const distinct = [...new Set(groups.values())];
  const long = distinct.filter((group) => group.length >= SMALLEST_SPLIT);
  if (long.length < 2) return [pass];
  long[0].push(...distinct.filter((group) => group.length < SMALLEST_SPLIT).flat());
  return long.map((group) => {
    const computed = new Set(group);
    const roots = new Set([...pass.roots].filter((node) => computed.has(node)));
    return { size: pass.size, roots, computed };
  });
}

/**
 * Reuses an array once its last reader has run, which keeps the working set in cache. The passes
 * of one group may run interleaved.
 */
export function placeTemporaries(
  groups: Pass[][],
  places: Map<Tensor, Place>,
  scratch: Layout,
  frame: number,
): Preset[] {
  const lastReader = new Map<Tensor, Pass[]>();
  for (const group of groups)
    for (const node of group.flatMap(readsOf)) lastReader.set(node, group);
  const free: { size: number; place: Place }[] = [];
  const live = new Set<Tensor>();
  for (const group of groups) {
    for (const node of group.flatMap(({ roots }) => [...roots])) {
      if (places.has(node)) continue;
      // A scatter relies on its untouched positions staying zero, so its array is never shared.
      const shared = node.op !== 'scatter';
      const spare = shared ? free.findLastIndex(({ size }) => size === node.size) : -1;
      const place = spare < 0 ? undefined : free.splice(spare, 1)[0].place;
      places.set(node, { frame, offset: place?.offset ?? scratch.append(node.size) });
      if (shared) live.add(node);
    }
    for (const node of live) {
      if (lastReader.get(node) !== group) continue;
      live.delete(node);
      free.push({ size: node.size, place: places.get(node)! });
    }
  }
  return [...lastReader.keys()]
    .filter(({ op }) => op === 'data')
    .map((node) => {
      places.set(node, { frame, offset: scratch.append(node.size) });
      return { offset: places.get(node)!.offset, values: node.dataSync() };
    });
}
