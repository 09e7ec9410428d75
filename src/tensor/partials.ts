import type { ElementwiseOp } from './elementwise.js';
import { where } from './ops.js';
import type { Tensor } from './tensor.js';

/** Multiplies a change by one partial derivative of `y = op(a, b, c)`. */
type Partial = (change: Tensor, y: Tensor, a: Tensor, b: Tensor) => Tensor;

/** All of `change` where `low < high`, half of it at a tie. */
function whereBelow(change: Tensor, low: Tensor, high: Tensor): Tensor {
  const half = change.mul(0.5);
  return where(low.less(high), half, 0).add(where(low.lessEqual(high), half, 0));
}

const same: Partial = (change) => change;

/**
 * The partial derivatives of the elementwise ops, one for each argument. The Jacobians are
 * diagonal, so one table serves forward and reverse mode. Ops not listed have no derivative.
 */
export const PARTIALS: { [Op in ElementwiseOp]?: (Partial | undefined)[] } = {
  broadcast: [same],
  add: [same, same],
  sub: [same, (d) => d.neg()],
  neg: [(d) => d.neg()],
  mul: [(d, _y, _a, b) => d.mul(b), (d, _y, a) => d.mul(a)],
  div: [
    (d, _y, _a, b) => d.div(b),
    (d, y, a, b) => (a.literal ? d.mul(y).mul(y.mul(1 / a.literal)) : d.div(b).mul(y)).neg(),
  ],
  abs: [(d, _y, a) => where(a.greater(0), d, 0).sub(where(a.less(0), d, 0))],
  sqrt: [(d, y) => where(y.greater(0), d.mul(0.5).div(y), 0)],
  inverseCbrt: [
    (d, y) =>
      d
        .mul(y.square())
        .mul(y.square())
        .mul(-1 / 3),
  ],
  minimum: [(d, _y, a, b) => whereBelow(d, a, b), (d, _y, a, b) => d.sub(whereBelow(d, a, b))],
  maximum: [(d, _y, a, b) => whereBelow(d, b, a), (d, _y, a, b) => d.sub(whereBelow(d, b, a))],
  pow: [
    (d, y, a, b) => where(a.equal(0), where(b.equal(1), d, 0), d.mul(b).mul(y.div(a))),
    (d, y, a) => where(a.greater(0), d.mul(y).mul(a.log()), 0),
  ],
  exp: [(d, y) => d.mul(y)],
  log: [(d, _y, a) => d.div(a)],
  sin: [(d, _y, a) => d.mul(a.cos())],
  cos: [(d, _y, a) => d.mul(a.sin()).neg()],
  tanh: [(d, y) => d.sub(d.mul(y.square()))],
  atan: [(d, _y, a) => d.div(a.square().add(1))],
  where: [undefined, (d, _y, a) => where(a, d, 0), (d, _y, a) => where(a, 0, d)],
};
