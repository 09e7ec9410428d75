import type { ElementwiseOp } from './elementwise.js';
import { type Tensor, elementwise } from './tensor.js';

/**
 * A cheaper tensor of equal value, if there is one. This is what lets a flux written for any
 * normal and two dimensions cost nothing extra on a grid's axes or in 1D.
 */
export function simplify(op: ElementwiseOp, [a, b, c]: readonly Tensor[]): Tensor | undefined {
  switch (op) {
    case 'add':
      if (a.literal === 0) return b;
      if (b.literal === 0) return a;
      if (b.op === 'neg') return a.sub(b.args[0]);
      if (a.op === 'neg') return b.sub(a.args[0]);
      return undefined;
    case 'sub':
      if (b.literal === 0) return a;
      if (a === b) return a.mul(0);
      if (a.literal === 0) return b.neg();
      if (b.op === 'neg') return a.add(b.args[0]);
      if (a.op === 'neg') return a.args[0].add(b).neg();
      return undefined;
    case 'mul':
      return simplifyProduct(a, b) ?? simplifyProduct(b, a);
    case 'div':
      if (b.literal === 1 || a.literal === 0) return a;
      if (a.op === 'neg') return a.args[0].div(b).neg();
      return undefined;
    case 'neg':
      return a.op === 'neg' ? a.args[0] : undefined;
    case 'minimum':
    case 'maximum':
      return a === b ? a : undefined;
    case 'logicalAnd':
    case 'logicalOr': {
      const [known, other] = a.literal === undefined ? [b, a] : [a, b];
      if (known.literal === undefined) return undefined;
      return Boolean(known.literal) === (op === 'logicalAnd') ? other : known;
    }
    case 'where':
      if (a.literal !== undefined) return a.literal ? b : c;
      if (b.op === 'neg' && c.op === 'neg')
        return elementwise('where', a, b.args[0], c.args[0]).neg();
      return b === c || (b.literal !== undefined && b.literal === c.literal) ? b : undefined;
    default:
      return undefined;
  }
}

function simplifyProduct(factor: Tensor, other: Tensor): Tensor | undefined {
  if (factor.literal === 0) return factor;
  if (factor.literal === 1) return other;
  if (factor.literal === -1) return other.neg();
  if (factor.op === 'neg') return factor.args[0].mul(other).neg();
  // Two scalars are multiplied first, which saves an operation on every element.
  if (factor.op !== 'mul' || factor.size === 1 || other.size > 1) return undefined;
  const [inner, values] = factor.args[0].size === 1 ? factor.args : factor.args.toReversed();
  return inner.size === 1 ? values.mul(inner.mul(other)) : undefined;
}
