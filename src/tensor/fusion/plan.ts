import { type ElementwiseOp, givesCondition, isElementwise } from '../elementwise.js';
import { transform } from '../graph.js';
import type { IndexTable } from '../index-table.js';
import { type ScatterPart, addN, gather, scatter } from '../ops.js';
import type { Program } from '../step-function.js';
import { Tensor, broadcast } from '../tensor.js';
import { Layout, type Margins } from './layout.js';
import { type Pass, isReduction, needsWhole, schedule, standsAlone } from './schedule.js';
import { type TapeKernel, solveLowering } from './solves.js';

/** An array in memory. Frames are the program's inputs, then its outputs, then scratch. */
export interface Place {
  frame: number;
  offset: number;
  /** Whether it is expected to hold zeros where the mesh is dry. */
  vanishes?: boolean;
}

/** One line of a loop body. Operands are the positions of earlier lines. */
export type Instruction =
  | { kind: 'constant'; value: number }
  | { kind: 'load'; from: Place }
  | { kind: 'loadScalar'; from: Place }
  | { kind: 'gather'; from: Place; table: IndexTable }
  | { kind: 'take'; from: Place; operand: number }
  | { kind: 'findInterval'; from: Place; length: number; operand: number }
  | { kind: 'apply'; op: ElementwiseOp; operands: number[] }
  | { kind: 'store'; to: Place; operand: number }
  | { kind: 'reduce'; op: 'sum' | 'max'; to: Place; operand: number };

/** Runs its body for each of `size` elements. It must leave zeros beyond what it stores. */
export interface LoopKernel {
  kind: 'loop';
  size: number;
  body: Instruction[];
}

/** Sets the positions that the tables name to the sum of their parts; the rest stay zero. */
export interface ScatterKernel {
  kind: 'scatter';
  to: Place;
  parts: { from: Place; table: IndexTable }[];
}

export type Kernel = LoopKernel | ScatterKernel;

/** A program as a list of kernels over memory: all that an emitter needs to know. */
export interface Plan {
  kernels: (Kernel | TapeKernel)[];
  /** The last frame is scratch, which starts as zeros and belongs to this plan alone. */
  frameCount: number;
  scratchLength: number;
  presets: Preset[];
}

/** Known values that belong to the program itself, to be put in scratch before the first run. */
export interface Preset {
  offset: number;
  values: Float64Array;
}

const MOST_GATHERS = 4;

export function planProgram(program: Program, margins: Margins): Plan {
  const { passes, places, frameCount } = outline(program, margins);
  const scratch = new Layout(margins);
  const presets = placeTemporaries(
    passes.map((pass) => [pass]),
    places,
    scratch,
    frameCount,
  );
  const lowerSolve = solveLowering(places, { layout: scratch, frame: frameCount, presets }, 'f32');
  return {
    kernels: passes.flatMap((pass): Plan['kernels'] => {
      const [first] = pass.roots;
      return first.op === 'solve' ? lowerSolve(first) : [lower(pass, places)];
    }),
    frameCount: frameCount + 1,
    scratchLength: scratch.length,
    presets,
  };
}

/** A program's passes, and the places of its inputs and outputs in its own frames. */
export function outline(
  program: Program,
  margins: Margins,
): { passes: Pass[]; places: Map<Tensor, Place>; frameCount: number } {
  const frames = [...program.inputs, ...program.outputs];
  const layouts = frames.map(
    (nodes) =>
      new Layout(
        margins,
        nodes.map((node) => node.size),
      ),
  );
  const placesIn = (frame: number): Place[] =>
    layouts[frame].offsets.map((offset) => ({ frame, offset }));
  const fixedPlaces = frames.flatMap((_, frame) => placesIn(frame));
  const outputs = ownedOutputs(program.outputs.flat());
  const nodes = [...program.inputs.flat(), ...outputs];
  const places = new Map(nodes.map((node, i) => [node, fixedPlaces[i]]));
  return { passes: schedule(outputs).flatMap(splitIndependent), places, frameCount: frames.length };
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
    const inverses = size <= 4 * table.length + 4 ? table.inverses(MOST_GATHERS) : undefined;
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

export function readsOf(pass: Pass): Tensor[] {
  const reads: Tensor[] = [];
  for (const node of pass.computed) {
    for (let i = 0; i < node.args.length; i++)
      if (needsWhole(node, i) || !pass.computed.has(node.args[i])) reads.push(node.args[i]);
  }
  return reads;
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

export function lower(pass: Pass, places: Map<Tensor, Place>): Kernel {
  const placeOf = (node: Tensor): Place => places.get(node)!;
  const [first] = pass.roots;
  if (first.op === 'scatter') {
    const tables = first.definition.tables ?? [];
    const parts = tables.map((table, i) => ({ from: placeOf(first.args[i]), table }));
    return { kind: 'scatter', to: placeOf(first), parts };
  }

  const body: Instruction[] = [];
  const lines = new Map<Tensor, number>();
  const push = (instruction: Instruction): number => body.push(instruction) - 1;
  const constant = (value: number): number => push({ kind: 'constant', value });
  const apply = (op: ElementwiseOp, ...operands: number[]): number =>
    push({ kind: 'apply', op, operands });

  // Conditions are stored as 1 and 0.
  const load = (node: Tensor): number => {
    if (node.literal !== undefined) return constant(node.literal);
    const line = push({ kind: node.size === 1 ? 'loadScalar' : 'load', from: placeOf(node) });
    return givesCondition(node.op) ? apply('less', constant(0), line) : line;
  };
  const computeLine = (node: Tensor): number => {
    const { op, args, definition } = node;
    if (op === 'broadcast') return lineOf(args[0]);
    if (isElementwise(op)) return apply(op, ...args.map(lineOf));
    if (op === 'sum' || op === 'max') {
      return push({ kind: 'reduce', op, operand: lineOf(args[0]), to: placeOf(node) });
    }
    const from = placeOf(args[0]);
    if (op === 'gather') return push({ kind: 'gather', from, table: definition.tables![0] });
    if (op === 'take') return push({ kind: 'take', from, operand: lineOf(args[1]) });
    if (op === 'findInterval') {
      return push({ kind: 'findInterval', from, length: args[0].size, operand: lineOf(args[1]) });
    }
    if (op !== 'shift') throw new Error(`The op ${op} cannot be part of a kernel`);
    return push({ kind: 'load', from: { ...from, offset: from.offset + definition.offset! } });
  };
  const lineOf = (node: Tensor): number => {
    if (lines.has(node)) return lines.get(node)!;
    const line = pass.computed.has(node) ? computeLine(node) : load(node);
    lines.set(node, line);
    if (pass.roots.has(node) && !isReduction(node)) {
      const operand = givesCondition(node.op)
        ? apply('where', line, constant(1), constant(0))
        : line;
      push({ kind: 'store', to: placeOf(node), operand });
    }
    return line;
  };
  [...pass.roots].sort((a, b) => a.id - b.id).forEach(lineOf);
  return { kind: 'loop', size: pass.size, body };
}
