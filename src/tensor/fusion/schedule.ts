import { isElementwise } from '../elementwise.js';
import { topologicalOrder } from '../graph.js';
import type { Op, Tensor } from '../tensor.js';
import { FlowNetwork } from './min-cut.js';

/** One loop over `size` elements, or one scatter or solve. */
export interface Pass {
  size: number;
  /** What the pass leaves in memory. */
  roots: Set<Tensor>;
  /** What it works out itself; any other argument is read from memory. */
  computed: Set<Tensor>;
}

/** Costs in units of one addition. They decide what is stored and what is recomputed. */
const LOAD_COST = 1;
const STORE_COST = { cached: 4, uncached: 16 };
/** From this size on, the arrays of a step no longer fit in the cache. */
export const SMALLEST_UNCACHED = 40_000;
/** A graph with so many ops, such as a high-order adjoint, fills the cache with far shorter arrays. */
const CROWDED = { ops: 2000, smallestUncached: 2048 };
const OP_COSTS: { [Name in Op]?: number } = {
  broadcast: 0,
  div: 5,
  sqrt: 8,
  gather: 4,
  inverseCbrt: 30,
  exp: 40,
  log: 40,
  pow: 80,
  sin: 80,
  cos: 80,
  tanh: 80,
  atan: 80,
};

export function costOf({ op }: { op: string }): number {
  return OP_COSTS[op as Op] ?? 1;
}

export function isReduction(node: Tensor): boolean {
  return node.op === 'sum' || node.op === 'max';
}

/** Whether the node is a pass of its own, and no part of a loop. */
export function standsAlone(node: Tensor): boolean {
  return node.op === 'scatter' || node.op === 'solve';
}

function isLeaf(node: Tensor): boolean {
  return node.args.length === 0;
}

function loopSize(node: Tensor): number {
  return isReduction(node) ? node.args[0].size : node.size;
}

/** Whether all of an argument must be in memory before the node's loop can start. */
export function needsWhole(node: Tensor, position: number): boolean {
  const arg = node.args[position];
  if (isReduction(arg) || standsAlone(arg)) return true;
  if (isElementwise(node.op)) return arg.size !== node.size;
  if (node.op === 'take' || node.op === 'findInterval') return position !== 1;
  return !isReduction(node);
}

export function streamedArgs(node: Tensor): Tensor[] {
  return node.args.filter((_, position) => !needsWhole(node, position));
}

export function readsOf(pass: Pass): Tensor[] {
  const reads: Tensor[] = [];
  for (const node of pass.computed) {
    for (let i = 0; i < node.args.length; i++)
      if (needsWhole(node, i) || !pass.computed.has(node.args[i])) reads.push(node.args[i]);
  }
  return reads;
}

/** Splits a graph into as few passes as its shifts, gathers and reductions allow. */
export function schedule(outputs: readonly Tensor[]): Pass[] {
  const order = topologicalOrder(outputs).filter((node) => !isLeaf(node));
  const roots = new Set(outputs.filter((node) => !isLeaf(node)));
  for (const node of order) {
    node.args.forEach((arg, i) => needsWhole(node, i) && !isLeaf(arg) && roots.add(arg));
  }
  const { passes, earliest } = groupRoots(order, roots);
  const firstUse = firstUses(passes);
  const smallestUncached =
    order.length < CROWDED.ops ? SMALLEST_UNCACHED : CROWDED.smallestUncached;
  for (let index = passes.length - 1; index >= 0; index--) {
    const homeOf = (node: Tensor): number | undefined => {
      const home = Math.min(firstUse.get(node) ?? index, index);
      const chosen = home < index ? home : earliest.get(node);
      return chosen !== undefined && chosen < index ? chosen : undefined;
    };
    const isRepeated = (node: Tensor): boolean => (firstUse.get(node) ?? index) < index;
    const storeCost = STORE_COST[passes[index].size < smallestUncached ? 'cached' : 'uncached'];
    chooseWhatToCompute(passes, index, storeCost, homeOf, isRepeated);
  }
  return passes;
}

/** Small passes go as soon as they can, so that each large one finds the most work ready. */
function groupRoots(
  order: Tensor[],
  roots: Set<Tensor>,
): { passes: Pass[]; earliest: Map<Tensor, number> } {
  const passes: Pass[] = [];
  const earliest = new Map<Tensor, number>();
  const rank = new Map(order.map((node, i) => [node, i]));
  // A node is ready once it lacks no argument. Its users wait for it to be ready, or to be stored.
  const lacking = new Int32Array(order.length);
  const [streamers, readers] = [0, 1].map(() => order.map((): number[] => []));
  order.forEach((node, user) =>
    node.args.forEach((arg, i) => {
      if (isLeaf(arg)) return;
      lacking[user]++;
      (needsWhole(node, i) ? readers : streamers)[rank.get(arg)!].push(user);
    }),
  );
  const fresh = [...order.keys()].filter((index) => lacking[index] === 0);
  const supply = (user: number): unknown => --lacking[user] === 0 && fresh.push(user);
  const unplaced = new Map<number, Tensor[]>();
  let waiting: Tensor[] = [];
  for (let left = roots.size; left > 0;) {
    while (fresh.length) {
      const index = fresh.pop()!;
      const node = order[index];
      streamers[index].forEach(supply);
      if (roots.has(node)) waiting.push(node);
      if (!unplaced.has(loopSize(node))) unplaced.set(loopSize(node), []);
      unplaced.get(loopSize(node))!.push(node);
    }
    waiting.sort((a, b) => rank.get(a)! - rank.get(b)!);
    const alone = waiting.find(standsAlone);
    const size = alone?.size ?? Math.min(...waiting.map(loopSize));
    const chosen = new Set(alone ? [alone] : waiting.filter((node) => loopSize(node) === size));
    if (!alone) for (const node of unplaced.get(size)!.splice(0)) earliest.set(node, passes.length);
    for (const node of chosen) readers[rank.get(node)!].forEach(supply);
    waiting = waiting.filter((node) => !chosen.has(node));
    left -= chosen.size;
    passes.push({ size, roots: chosen, computed: new Set() });
  }
  return { passes, earliest };
}

/** Everything that `roots` would need if nothing were stored for them. */
function cone(roots: Iterable<Tensor>, skips?: { has(node: Tensor): boolean }): Set<Tensor> {
  const found = new Set(roots);
  for (const node of found) {
    for (let i = 0; i < node.args.length; i++)
      if (!needsWhole(node, i) && !skips?.has(node.args[i])) found.add(node.args[i]);
  }
  return found;
}

function firstUses(passes: Pass[]): Map<Tensor, number> {
  const first = new Map<Tensor, number>();
  passes.forEach((pass, index) => {
    for (const node of cone(pass.roots, first)) if (!first.has(node)) first.set(node, index);
  });
  return first;
}

/**
 * Storing against recomputing, as a minimum cut. Each node has a vertex for "needed" and one for
 * "computed here"; a node that is needed but not computed becomes a root of an earlier pass.
 */
function chooseWhatToCompute(
  passes: Pass[],
  index: number,
  storeCost: number,
  homeOf: (node: Tensor) => number | undefined,
  isRepeated: (node: Tensor) => boolean,
): void {
  const pass = passes[index];
  const nodes = [...cone(pass.roots)].filter((node) => node.op !== 'constant');
  if (nodes.every((node) => isLeaf(node) || homeOf(node) === undefined)) {
    pass.computed = new Set(nodes.filter((node) => !isLeaf(node)));
    return;
  }
  const network = new FlowNetwork();
  const needed = new Map(nodes.map((node) => [node, network.addVertex()]));
  const computed = new Map(nodes.map((node) => [node, network.addVertex()]));
  for (const node of nodes) {
    const [need, compute] = [needed.get(node)!, computed.get(node)!];
    if (isLeaf(node)) {
      network.addEdge(need, network.sink, LOAD_COST);
      continue;
    }
    if (pass.roots.has(node)) network.addEdge(network.source, compute, Infinity);
    const home = homeOf(node);
    const isStored = home !== undefined && passes[home].roots.has(node);
    const fetchCost = isStored ? LOAD_COST : LOAD_COST + storeCost;
    network.addEdge(need, compute, home === undefined ? Infinity : fetchCost);
    if (isRepeated(node)) network.addEdge(compute, network.sink, costOf(node));
    for (const arg of streamedArgs(node)) {
      if (needed.has(arg)) network.addEdge(compute, needed.get(arg)!, Infinity);
    }
  }
  const side = network.cut();
  pass.computed = new Set(pass.roots);
  for (const node of pass.computed) {
    for (const arg of streamedArgs(node).filter((arg) => !isLeaf(arg))) {
      if (side[computed.get(arg)!]) pass.computed.add(arg);
      else passes[homeOf(arg)!].roots.add(arg);
    }
  }
}
