import { transform } from '../../tensor/graph.js';
import { addN, where } from '../../tensor/ops.js';
import { type Tensor, broadcast, input } from '../../tensor/tensor.js';

/** What rounding has dropped from one running sum: an input of the step, and its next value. */
export interface Carry {
  /** The position of the sum. */
  of: number;
  before: Tensor;
  after: Tensor;
}

/**
 * Turns each of `next` that only adds to its part of `state` into a compensated sum (Kahan 1965),
 * so that increments below the last digit still count. Carries have no derivative.
 *
 * `one` must be 1, and unknown to the shader compiler, which would otherwise cancel the carry.
 */
export function compensate(
  state: readonly Tensor[],
  next: readonly Tensor[],
  one: Tensor,
): { next: Tensor[]; carries: Carry[] } {
  let outputs = [...next];
  const carried: Omit<Carry, 'after'>[] = [];
  state.forEach((start, of) => {
    const chain = chainBetween(start, outputs[of]);
    if (chain.size === 0) return;
    const [before, end] = [input(start.size), outputs[of]];
    const lost = new Map([[start, before.stopGradient()]]);
    outputs = transform(outputs, (node, args) => {
      const links = chain.get(node);
      if (!links) return undefined;
      const carries = node.args.map((arg, i) => (links[i] ? lost.get(arg) : undefined));
      const [value, carry] = compensated(node, args, carries, node.args.includes(start), one);
      lost.set(node, carry);
      return value;
    });
    outputs.push(broadcast(lost.get(end)!.stopGradient(), start.size));
    carried.push({ of, before });
  });
  return {
    next: outputs.slice(0, next.length),
    carries: carried.map((carry, i) => ({ ...carry, after: outputs[next.length + i] })),
  };
}

/** The arguments through which a running sum goes on. Halving is exact, as in a mean of stages. */
function linksOf({ op, args, size }: Tensor, isSum: (arg: Tensor) => boolean): boolean[] {
  const holds = (position: number): boolean =>
    args[position].size === size && isSum(args[position]);
  if (op === 'add') return [holds(0), holds(1)];
  if (op === 'where') return [false, holds(1), holds(2)];
  // The difference of two stages is an increment, not a sum.
  if (op === 'sub') return [holds(0) && !holds(1)];
  return op === 'mul' && args[1].literal === 0.5 ? [holds(0)] : [];
}

/** The nodes through which `start` grows into `end`, each with its links. None if it does not. */
function chainBetween(start: Tensor, end: Tensor): Map<Tensor, boolean[]> {
  const links = new Map<Tensor, boolean[]>();
  const isSum = (node: Tensor): boolean => {
    if (!links.has(node)) links.set(node, linksOf(node, isSum));
    return node === start || links.get(node)!.includes(true);
  };
  const chain = new Set(isSum(end) ? [end] : []);
  for (const node of chain) node.args.forEach((arg, i) => links.get(node)![i] && chain.add(arg));
  chain.delete(start);
  return new Map([...chain].map((node) => [node, links.get(node)!]));
}

/**
 * Only the first addition takes the carry in; later ones add their own errors to it. So a sink
 * that takes all there is still leaves exactly zero.
 */
function compensated(
  { op }: Tensor,
  [a, b, c]: Tensor[],
  [ofA, ofB, ofC]: (Tensor | undefined)[],
  isFirst: boolean,
  one: Tensor,
): [value: Tensor, carry: Tensor] {
  if (op === 'where') return [where(a, b, c), where(a, ofB ?? 0, ofC ?? 0)];
  if (op === 'mul') return [a.mul(b), ofA!.mul(b)];
  const [total, increment] = ofA ? [a, op === 'sub' ? b.neg() : b] : [b, a];
  const carry = addN([ofA ?? 0, ofB ?? 0]);
  const takesCarry = isFirst && !(ofA && ofB);
  const term = takesCarry ? increment.add(carry) : increment;
  const sum = total.add(term);
  const error = term.sub(sum.mul(one).sub(total).mul(one));
  return [sum, takesCarry ? error : error.add(carry)];
}
