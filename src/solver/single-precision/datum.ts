/*
 * A level of 1000.3 m keeps only four decimals in f32, and flow is driven by differences of
 * levels. So a sum is followed as a fixed part plus a varying rest, and where two such sums are
 * subtracted, their fixed parts cancel first. That happens on the host, in f64.
 */
import { dependents, rebuild, topologicalOrder } from '../../tensor/graph.js';
import { take, where } from '../../tensor/ops.js';
import { type Tensor, broadcast, scalar } from '../../tensor/tensor.js';

/** A value as `datum + rest`, where the datum does not depend on the state. */
interface Parts {
  datum: Tensor;
  rest: Tensor;
}

/** The same outputs, rearranged so that no kernel subtracts one large fixed part from another. */
export function cancelDatums(outputs: readonly Tensor[], state: readonly Tensor[]): Tensor[] {
  const order = topologicalOrder(outputs);
  const varying = dependents(order, state);
  const copies = new Map<Tensor, Tensor>();
  const known = new Map<Tensor, Parts | undefined>();
  const copyOf = (node: Tensor): Tensor => copies.get(node) ?? node;
  const partsOf = (node: Tensor): Parts | undefined => {
    if (varying.has(node)) return known.get(node);
    // Small numbers in formulas are guards and weights, not levels.
    return Math.abs(node.literal ?? Infinity) <= 1 ? undefined : { datum: node, rest: scalar(0) };
  };

  for (const node of order) {
    if (!varying.has(node) || node.args.length === 0) continue;
    const [args, parts] = [node.args.map(copyOf), node.args.map(partsOf)];
    const [a, b] = parts;
    if (node.op === 'sub' && a && b) {
      copies.set(node, broadcast(a.datum.sub(b.datum).add(a.rest.sub(b.rest)), node.size));
      continue;
    }
    copies.set(node, rebuild(node, args));
    const isFixed = node.args.map((arg) => !varying.has(arg));
    known.set(node, follow(node, args, parts, isFixed));
  }
  return outputs.map(copyOf);
}

/** The parts of a node, for the ops that pass a datum on. */
function follow(
  node: Tensor,
  args: Tensor[],
  [a, b, c]: (Parts | undefined)[],
  isFixed: boolean[],
): Parts | undefined {
  const onBoth = ({ datum, rest }: Parts, op: (part: Tensor) => Tensor): Parts => ({
    datum: op(datum),
    rest: op(rest),
  });
  const above = (datum: Tensor, other: Parts): Tensor => other.datum.sub(datum).add(other.rest);
  switch (node.op) {
    case 'add':
      if (a && b) return { datum: a.datum.add(b.datum), rest: a.rest.add(b.rest) };
      return a ? { ...a, rest: a.rest.add(args[1]) } : b && { ...b, rest: b.rest.add(args[0]) };
    case 'sub':
      if (a) return { ...a, rest: a.rest.sub(args[1]) };
      return b && { datum: b.datum.neg(), rest: args[0].sub(b.rest) };
    case 'neg':
      return a && onBoth(a, (part) => part.neg());
    case 'mul':
      return args[1].literal === undefined
        ? undefined
        : a && onBoth(a, (part) => part.mul(args[1]));
    case 'broadcast':
      return a;
    case 'shift':
    case 'gather':
      return a && onBoth(a, (part) => rebuild(node, [broadcast(part, args[0].size)]));
    case 'minimum':
    case 'maximum':
      // A fixed operand is a limit, which may be of any size.
      if (!a || !b || isFixed.includes(true)) return undefined;
      return { datum: a.datum, rest: a.rest[node.op](above(a.datum, b)) };
    case 'where':
      if (!b || !c || isFixed[1] !== isFixed[2]) return undefined;
      return { datum: b.datum, rest: where(args[0], b.rest, above(b.datum, c)) };
    case 'max': {
      if (!a) return undefined;
      const datum = a.datum.max().stopGradient();
      return { datum, rest: above(datum, a).max() };
    }
    case 'take': {
      if (!isFixed[0]) return undefined;
      const datum = args[0].min().stopGradient();
      return { datum, rest: take(args[0].sub(datum), args[1], args[2]) };
    }
    default:
      return undefined;
  }
}
