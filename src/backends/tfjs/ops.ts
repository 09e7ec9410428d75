import * as tf from '@tensorflow/tfjs-core';
import { type ElementwiseOp, isElementwise } from '../../tensor/elementwise.js';
import { topologicalOrder } from '../../tensor/graph.js';
import type { IndexTable } from '../../tensor/index-table.js';
import type { Tensor } from '../../tensor/tensor.js';
import { solveOnHost } from './solve.js';

type Formula = (a: tf.Tensor, b: tf.Tensor, c: tf.Tensor) => tf.Tensor;

/** Computes from `args` outside tfjs's tape. */
function untracked(compute: (...args: tf.Tensor[]) => tf.Tensor, ...args: tf.Tensor[]): tf.Tensor {
  const op = tf.customGrad(() => ({
    value: tf.clone(compute(...args)),
    gradFunc: () => args.map((arg) => tf.zeros(arg.shape)),
  }));
  return op(...args);
}

/** tfjs gives all of a tie's gradient to the first argument; both orders together share it. */
function symmetric(op: (a: tf.Tensor, b: tf.Tensor) => tf.Tensor): Formula {
  return (first, second) => {
    // Its gradient also fails to sum over a broadcast.
    const size = Math.max(first.size, second.size);
    const [a, b] = [first, second].map((x) => (x.size === size ? x : tf.add(x, tf.zeros([size]))));
    return tf.add(tf.mul(op(a, b), 0.5), tf.mul(op(b, a), 0.5));
  };
}

function select(condition: tf.Tensor, a: tf.Tensor, b: tf.Tensor): tf.Tensor {
  const shape = [Math.max(condition.size, a.size, b.size)];
  const [mask, whenTrue, whenFalse] = [condition, a, b].map((x) => tf.broadcastTo(x, shape));
  return tf.where(mask, whenTrue, whenFalse);
}

/** Applies an op whose gradient in tfjs is not finite at zero, where its value is zero. */
function awayFromZero(x: tf.Tensor, op: (safe: tf.Tensor) => tf.Tensor): tf.Tensor {
  const isZero = untracked((value) => tf.equal(value, 0), x);
  return select(isZero, tf.zeros([1]), op(select(isZero, tf.ones([1]), x)));
}

/** tfjs's rule squares the divisor, which in f32 gives 0/0 on dry ground. This one divides twice. */
function divide(a: tf.Tensor, b: tf.Tensor): tf.Tensor {
  const fitted = (change: tf.Tensor, { size }: tf.Tensor): tf.Tensor =>
    change.size === size ? change : tf.sum(change, 0, true);
  const op = tf.customGrad((_a, _b, save) => {
    const value = tf.div(a, b);
    (save as tf.GradSaveFunc)([b, value]);
    const gradFunc = (change: tf.Tensor, [divisor, quotient]: tf.Tensor[]): tf.Tensor[] => {
      const scaled = tf.div(change, divisor);
      return [fitted(scaled, a), fitted(tf.neg(tf.mul(scaled, quotient)), b)];
    };
    return { value, gradFunc };
  });
  return op(a, b);
}

const FORMULAS: Record<Exclude<ElementwiseOp, 'broadcast'>, Formula> = {
  add: tf.add,
  sub: tf.sub,
  mul: tf.mul,
  div: divide,
  neg: tf.neg,
  abs: (a) => tf.add(tf.relu(a), tf.relu(tf.neg(a))),
  sqrt: (a) => awayFromZero(a, tf.sqrt),
  inverseCbrt: (a) => tf.exp(tf.mul(tf.log(a), -1 / 3)),
  minimum: symmetric(tf.minimum),
  maximum: symmetric(tf.maximum),
  floor: tf.floor,
  pow: (a, b) => awayFromZero(a, (safe) => tf.pow(safe, b)),
  exp: tf.exp,
  log: tf.log,
  sin: tf.sin,
  cos: tf.cos,
  tanh: tf.tanh,
  atan: tf.atan,
  less: (a, b) => untracked(tf.less, a, b),
  lessEqual: (a, b) => untracked(tf.lessEqual, a, b),
  equal: (a, b) => untracked(tf.equal, a, b),
  logicalAnd: (a, b) => untracked(tf.logicalAnd, a, b),
  logicalOr: (a, b) => untracked(tf.logicalOr, a, b),
  logicalNot: (a) => untracked(tf.logicalNot, a),
  where: select,
  stopGradient: (a) => untracked(tf.clone, a),
};

/** Positions in a source that has one zero put before it, which is where gaps read. */
function paddedPositions(indices: Int32Array): tf.Tensor1D {
  return tf.tensor1d(
    indices.map((index) => index + 1),
    'int32',
  );
}

/**
 * Gathers and scatters are each other's transpose. tfjs's own rule for a gather takes time in
 * proportion to the product of the two sizes on its CPU back end, so the pair is declared here.
 */
function moveByTable(x: tf.Tensor, table: IndexTable, direction: 'gather' | 'scatter'): tf.Tensor {
  const gather = (source: tf.Tensor): tf.Tensor =>
    tf.gather(tf.pad(source, [[1, 0]]), paddedPositions(table.indices));
  const scatter = (values: tf.Tensor): tf.Tensor => {
    const positions = tf.reshape(paddedPositions(table.indices), [-1, 1]);
    return tf.slice(tf.scatterND(positions, values, [table.range + 1]), 1);
  };
  const [forward, backward] = direction === 'gather' ? [gather, scatter] : [scatter, gather];
  return tf.customGrad(() => ({ value: forward(x), gradFunc: backward }))(x);
}

function applyOp(node: Tensor, args: tf.Tensor[]): tf.Tensor {
  const { op, size, values, offset = 0, tables = [] } = node.definition;
  const [a, b, c] = args;
  if (values) return tf.tensor1d(Float32Array.from(values));
  if (op === 'broadcast') return tf.add(a, tf.zeros([size]));
  if (isElementwise(op)) return FORMULAS[op](a, b, c);
  switch (op) {
    case 'shift': {
      const padded = tf.pad(a, [[Math.max(-offset, 0), Math.max(offset, 0)]]);
      return tf.slice(padded, Math.max(offset, 0), size);
    }
    case 'gather':
      return moveByTable(a, tables[0], 'gather');
    case 'scatter':
      return tf.addN(tables.map((table, part) => moveByTable(args[part], table, 'scatter')));
    case 'solve':
      return solveOnHost(node.definition.pattern!, args);
    case 'sum':
      return tf.sum(a, 0, true);
    case 'max': {
      // tfjs would give every tie the whole gradient, so the winners are averaged.
      const largest = untracked((x) => tf.max(x, 0, true), a);
      const winners = untracked((x) => tf.cast(tf.equal(x, largest), 'float32'), a);
      const excess = tf.sum(tf.mul(tf.sub(a, largest), winners), 0, true);
      return tf.add(largest, tf.div(excess, tf.sum(winners)));
    }
    case 'take': {
      const chosen = untracked((at) => tf.cast(tf.equal(tf.range(0, a.size), at), 'float32'), b);
      return tf.sum(tf.mul(a, chosen), 0, true);
    }
    case 'findInterval':
      return untracked(
        (knots, at) => {
          const passed = tf.sum(tf.cast(tf.lessEqual(knots, at), 'float32'), 0, true);
          return tf.clipByValue(tf.sub(passed, 1), 0, knots.size - 2);
        },
        a,
        b,
      );
    default:
      throw new Error(`The op ${op} has no form in TensorFlow.js`);
  }
}

/** The graph as a function of tf.Tensors, one tfjs op after another. Call it inside `tf.tidy`. */
export function asTfFunction(
  inputs: readonly Tensor[],
  outputs: readonly Tensor[],
): (values: tf.Tensor[]) => tf.Tensor[] {
  const given = new Set(inputs);
  const order = topologicalOrder(outputs).filter((node) => !given.has(node));
  return (values) => {
    const known = new Map(inputs.map((node, i) => [node, values[i]]));
    const valueOf = (node: Tensor): tf.Tensor => known.get(node)!;
    for (const node of order) known.set(node, applyOp(node, node.args.map(valueOf)));
    return outputs.map(valueOf);
  };
}
