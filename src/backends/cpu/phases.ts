/*
 * A processor overlaps the rounds of a loop only as far as it can look ahead, which is less than the
 * chain of roots and divisions in a flux. So a long chain is cut into phases, each a loop of its own.
 */
import { givesCondition } from '../../tensor/elementwise.js';
import { FlowNetwork } from '../../tensor/fusion/min-cut.js';
import { operandsOf, withOperands } from '../../tensor/fusion/kernel.js';
import type { Line, Primitive } from './primitives.js';

/** In cycles, roughly, on recent processors. Other ops take one. */
const LATENCIES: { [Op in Primitive]?: number } = {
  add: 3,
  sub: 3,
  mul: 3,
  mulAdd: 4,
  mulSub: 4,
  subMul: 4,
  div: 13,
  sqrt: 20,
  where: 2,
};
const GATHER_LATENCY = 10;
/** How far a cut may move to where fewer values cross it. */
const SLACK = 8;

/** The chain, in cycles, that a phase aims at, given how many lines are left to place. */
export type ChainLimit = (lines: number) => number;

function latencyOf(line: Line): number {
  if (line.kind === 'apply') return LATENCIES[line.op] ?? 1;
  return line.kind === 'gather' ? GATHER_LATENCY : 0;
}

/** Such a line is repeated in every phase that needs it. */
function isFree({ kind }: Line): boolean {
  return kind === 'constant' || kind === 'load' || kind === 'loadScalar';
}

/** Bodies that do the work of one when run in turn. They hand values on through numbered slots. */
export function cutIntoPhases(
  body: Line[],
  longestChain: ChainLimit,
): { phases: Line[][]; slots: number } {
  const members = choosePhases(body, longestChain);
  if (members.length < 2) return { phases: [body], slots: 0 };
  const lastUse = new Int32Array(body.length);
  members.forEach((own, phase) => {
    for (const index of own) for (const used of operandsOf(body[index])) lastUse[used] = phase;
  });
  const slotOf = new Map<number, number>();
  const spare: number[] = [];
  let slots = 0;
  const isMask = (line: Line): boolean => line.kind === 'apply' && givesCondition(line.op);
  const phases = members.map((own, phase) => {
    const lines: Line[] = [];
    const positions = new Map<number, number>();
    const add = (index: number, line: Line): number => {
      positions.set(index, lines.length);
      return lines.push(line) - 1;
    };
    const fetch = (index: number): number => {
      if (positions.has(index)) return positions.get(index)!;
      if (isFree(body[index])) return add(index, body[index]);
      const slot = slotOf.get(index)!;
      if (lastUse[index] === phase) spare.push(slot);
      return add(index, { kind: 'recall', slot, isMask: isMask(body[index]) });
    };
    for (const index of own) {
      const operand = add(index, withOperands(body[index], fetch));
      if (lastUse[index] <= phase) continue;
      const slot = spare.pop() ?? slots++;
      slotOf.set(index, slot);
      lines.push({ kind: 'keep', slot, isMask: isMask(body[index]), operand });
    }
    return lines;
  });
  return { phases, slots };
}

/** The positions of the lines in each phase. Each cut is the narrowest near where it is due. */
function choosePhases(body: Line[], longestChain: ChainLimit): number[][] {
  const latencies = body.map(latencyOf);
  const operands = body.map((line) => operandsOf(line).filter((used) => !isFree(body[used])));
  const phases: number[][] = [];
  for (let left = [...body.keys()].filter((index) => !isFree(body[index])); ;) {
    // The longest chains that end with each line, and that start with it.
    const [depth, height] = [new Float64Array(body.length), new Float64Array(body.length)];
    let total = 0;
    for (const index of left) {
      for (const used of operands[index]) depth[index] = Math.max(depth[index], depth[used]);
      total = Math.max(total, (depth[index] += latencies[index]));
    }
    for (const index of left.toReversed()) {
      height[index] += latencies[index];
      for (const used of operands[index]) height[used] = Math.max(height[used], height[index]);
    }
    const longest = longestChain(left.length);
    if (total <= longest) return [...phases, left];
    const due = total / Math.ceil(total / longest);

    const network = new FlowNetwork();
    const isLate = (index: number): boolean => depth[index] - latencies[index] / 2 > due + SLACK;
    const early = new Map<number, number>();
    const handed = new Map<number, number>();
    for (const index of left) {
      const vertex = isLate(index) ? network.sink : network.addVertex();
      for (const used of operands[index]) {
        if (!early.has(used)) continue;
        if (vertex !== network.sink) network.addEdge(vertex, early.get(used)!, Infinity);
        network.addEdge(handed.get(used)!, vertex, Infinity);
      }
      if (vertex === network.sink) continue;
      early.set(index, vertex);
      handed.set(index, network.addVertex());
      network.addEdge(vertex, handed.get(index)!, 1);
      if (height[index] - latencies[index] / 2 > total - due + SLACK)
        network.addEdge(network.source, vertex, Infinity);
    }
    const side = network.cut();
    const isEarly = (index: number): boolean => early.has(index) && side[early.get(index)!];
    phases.push(left.filter(isEarly));
    left = left.filter((index) => !isEarly(index));
  }
}
