import { copyOf } from '../pages.js';
import { compute } from './compute.js';
import {
  type ElementwiseOp,
  givesCondition,
  isElementwise,
  takesCondition,
} from './elementwise.js';
import type { IndexTable } from './index-table.js';
import type { Pattern } from './linear/pattern.js';
import { simplify } from './simplify.js';

export type Op =
  | ElementwiseOp
  | 'constant' // a number in a formula, compiled into kernels
  | 'data' // known values, passed to kernels as input
  | 'input' // values supplied at each evaluation
  | 'shift'
  | 'gather'
  | 'scatter'
  | 'solve'
  | 'sum'
  | 'max'
  | 'take'
  | 'findInterval'
  | 'custom';

/** An op that brings its own evaluation and derivative rules, such as a whole time loop. */
export interface CustomOp {
  /**
   * `args` never change, so it may keep them. `reversed` says that this op's adjoint will be
   * evaluated next, so a record is worth keeping.
   */
  evaluate(args: Float64Array[], reversed: boolean): Promise<Float64Array>;
  /** Set on an adjoint: the op whose record it reads. */
  reverses?: CustomOp;
  /** It may be started before the ops that it does not depend on have ended. */
  isConcurrent?: boolean;
  tangent?(node: Tensor, tangents: (Tensor | undefined)[]): Tensor;
  adjoint?(node: Tensor, cotangent: Tensor, active: boolean[]): (Tensor | undefined)[];
}

export interface Definition {
  op: Op;
  size: number;
  args: readonly Tensor[];
  values?: Float64Array;
  offset?: number;
  tables?: readonly IndexTable[];
  pattern?: Pattern;
  custom?: CustomOp;
}

export type Operand = Tensor | number;

/** Keeps fractional powers and their derivatives finite at zero, also in f32. */
export const TINY = 1e-30;

let nextId = 0;

/**
 * A vector of numbers, or the recipe for one. Ops on known values are computed at once; the
 * others form a graph. Names and meanings follow TensorFlow.js, and a tensor of size 1 broadcasts.
 */
export class Tensor {
  readonly id = nextId++;
  readonly op: Op;
  readonly size: number;
  readonly args: readonly Tensor[];
  /** The value, if this is a number written in a formula. */
  readonly literal: number | undefined;
  /** The most shifts, gathers, scatters and solves on any path from the inputs. */
  readonly remoteness: number;
  /** Tensors made from this one, so that asking for the same thing twice gives one node. */
  derived?: Map<string, Tensor | WeakRef<Tensor>>;

  constructor(readonly definition: Definition) {
    this.op = definition.op;
    this.size = definition.size;
    this.args = definition.args;
    this.literal = this.op === 'constant' ? definition.values?.[0] : undefined;
    const hop = +['shift', 'gather', 'scatter', 'solve'].includes(this.op);
    this.remoteness = 0;
    for (const arg of this.args) this.remoteness = Math.max(this.remoteness, arg.remoteness + hop);
  }

  add(other: Operand): Tensor {
    return elementwise('add', this, other);
  }
  sub(other: Operand): Tensor {
    return elementwise('sub', this, other);
  }
  mul(other: Operand): Tensor {
    return elementwise('mul', this, other);
  }
  div(other: Operand): Tensor {
    return elementwise('div', this, other);
  }
  neg(): Tensor {
    return elementwise('neg', this);
  }
  abs(): Tensor {
    return elementwise('abs', this);
  }
  square(): Tensor {
    return this.mul(this);
  }
  reciprocal(): Tensor {
    return elementwise('div', 1, this);
  }
  /** The derivative at zero is taken as zero. */
  sqrt(): Tensor {
    return elementwise('sqrt', this);
  }
  pow(exponent: Operand): Tensor {
    const known = typeof exponent === 'number' ? exponent : exponent.literal;
    const cheap = known === undefined ? undefined : rationalPower(this, known);
    return cheap ?? elementwise('pow', this, exponent);
  }
  exp(): Tensor {
    return elementwise('exp', this);
  }
  log(): Tensor {
    return elementwise('log', this);
  }
  sin(): Tensor {
    return elementwise('sin', this);
  }
  cos(): Tensor {
    return elementwise('cos', this);
  }
  tanh(): Tensor {
    return elementwise('tanh', this);
  }
  atan(): Tensor {
    return elementwise('atan', this);
  }
  floor(): Tensor {
    return elementwise('floor', this);
  }
  /** At a tie, each side gets half of the derivative. */
  minimum(other: Operand): Tensor {
    return elementwise('minimum', this, other);
  }
  /** At a tie, each side gets half of the derivative. */
  maximum(other: Operand): Tensor {
    return elementwise('maximum', this, other);
  }
  clipByValue(low: Operand, high: Operand): Tensor {
    return this.maximum(low).minimum(high);
  }
  less(other: Operand): Tensor {
    return elementwise('less', this, other);
  }
  lessEqual(other: Operand): Tensor {
    return elementwise('lessEqual', this, other);
  }
  greater(other: Operand): Tensor {
    return elementwise('less', other, this);
  }
  greaterEqual(other: Operand): Tensor {
    return elementwise('lessEqual', other, this);
  }
  equal(other: Operand): Tensor {
    return elementwise('equal', this, other);
  }
  logicalAnd(other: Tensor): Tensor {
    return elementwise('logicalAnd', this, other);
  }
  logicalOr(other: Tensor): Tensor {
    return elementwise('logicalOr', this, other);
  }
  logicalNot(): Tensor {
    return elementwise('logicalNot', this);
  }
  stopGradient(): Tensor {
    return elementwise('stopGradient', this);
  }
  sum(): Tensor {
    if (this.size === 1) return asNumber(this);
    if (this.op === 'broadcast') return this.args[0].mul(this.size);
    return define({ op: 'sum', size: 1, args: [asNumber(this)] });
  }
  mean(): Tensor {
    return this.sum().div(this.size);
  }
  /** The largest element. Ties share the derivative equally. */
  max(): Tensor {
    const source = asNumber(uniform(this));
    return source.size === 1 ? source : define({ op: 'max', size: 1, args: [source] });
  }
  min(): Tensor {
    return this.neg().max().neg();
  }

  /** The values of a tensor that depends on no input. */
  dataSync(): Float64Array {
    if (this.op === 'broadcast')
      return new Float64Array(this.size).fill(this.args[0].dataSync()[0]);
    if (this.definition.values) return this.definition.values;
    throw new Error('This tensor has no values yet: it is being traced');
  }
}

/** Known values that kernels take as input, so that changing them needs no compilation. */
export function tensor(values: number | ArrayLike<number>): Tensor {
  const copy = typeof values === 'number' ? Float64Array.of(values) : copyOf(values);
  return new Tensor({ op: 'data', size: copy.length, args: [], values: copy });
}

export function input(size: number): Tensor {
  return new Tensor({ op: 'input', size, args: [] });
}

export function scalar(value: Operand): Tensor {
  if (typeof value !== 'number') return value;
  return new Tensor({ op: 'constant', size: 1, args: [], values: Float64Array.of(value) });
}

export function broadcast(value: Operand, size: number): Tensor {
  const source = scalar(value);
  if (source.size === size) return source;
  if (source.size !== 1) throw new RangeError(`Tensors of size ${source.size} and ${size} differ`);
  return define({ op: 'broadcast', size, args: [asNumber(source)] });
}

/** The scalar behind a broadcast, or the tensor itself. */
export function uniform(value: Tensor): Tensor {
  return value.op === 'broadcast' ? value.args[0] : value;
}

export function asNumber(value: Tensor): Tensor {
  return givesCondition(value.op) ? elementwise('where', value, 1, 0) : value;
}

function asCondition(value: Tensor): Tensor {
  if (givesCondition(value.op)) return value;
  return value.literal === undefined ? value.abs().greater(0) : scalar(+(value.literal !== 0));
}

export function elementwise(op: ElementwiseOp, ...operands: Operand[]): Tensor {
  const args = operands.map(scalar);
  let size = 1;
  let computedSize = 1;
  for (let position = 0; position < args.length; position++) {
    const given = args[position];
    if (size === 1) size = given.size;
    else if (given.size !== 1 && given.size !== size)
      throw new RangeError(`Cannot ${op} tensors of size ${size} and ${given.size}`);
    const arg = uniform(given);
    args[position] = takesCondition(op, position) ? asCondition(arg) : asNumber(arg);
    if (arg.size !== 1) computedSize = size;
  }
  if ((op === 'add' || op === 'mul') && byKey(args[0], args[1]) > 0) args.reverse();
  return broadcast(simplify(op, args) ?? define({ op, size: computedSize, args }), size);
}

function byKey(a: Tensor, b: Tensor): number {
  return +(a.op === 'constant') - +(b.op === 'constant') || a.id - b.id;
}

/** The one node with this definition; its values, if all of its arguments are known. */
export function define(definition: Definition): Tensor {
  const { op, size, args, offset, tables, pattern } = definition;
  let key = tables
    ? `${op} ${size} ${tables.map(({ id }) => id)}`
    : `${op} ${size} ${offset ?? pattern?.id ?? ''}`;
  let owner: Tensor | undefined;
  for (let position = 0; position < args.length; position++) {
    const arg = args[position];
    key += arg.literal === undefined ? ` #${arg.id}` : ` ${arg.literal}`;
    if (arg.literal === undefined && (!owner || arg.id > owner.id)) owner = arg;
  }
  if (!owner) return fold(definition);
  const known = owner.derived?.get(key);
  let node = known instanceof WeakRef ? known.deref() : known;
  if (!node) {
    node = fold(definition);
    // Weak references are slow, and only worth it for what holds an array.
    const isLight = node.op !== 'data' && isElementwise(op);
    (owner.derived ??= new Map()).set(key, isLight ? node : new WeakRef(node));
  }
  return node;
}

function fold(definition: Definition): Tensor {
  const { op, size, args } = definition;
  const known = args.every((arg) => uniform(arg).definition.values);
  if (!known || op === 'broadcast') return new Tensor(definition);
  const values = compute(
    definition,
    args.map((arg) => arg.dataSync()),
  );
  const literal = size === 1 && args.every((arg) => arg.op === 'constant');
  return new Tensor({ op: literal ? 'constant' : 'data', size, args: [], values });
}

/** Powers in halves and thirds come from roots, which vectorise where `pow` does not. */
function rationalPower(base: Tensor, exponent: number): Tensor | undefined {
  const inSteps = (parts: number): boolean =>
    Math.abs(exponent * parts - Math.round(exponent * parts)) < 1e-14;
  if (Math.abs(exponent) > 64) return undefined;
  if (inSteps(1)) return integerPower(base, Math.round(exponent));
  if (inSteps(2)) return integerPower(base, Math.floor(exponent)).mul(base.sqrt());
  if (!inSteps(3)) return inSteps(6) ? base.sqrt().pow(2 * exponent) : undefined;
  const whole = Math.max(Math.ceil(exponent), 0);
  const root = elementwise('inverseCbrt', base.add(TINY));
  return integerPower(base, whole).mul(integerPower(root, Math.round(3 * (whole - exponent))));
}

function integerPower(base: Tensor, exponent: number): Tensor {
  if (exponent < 0) return integerPower(base.reciprocal(), -exponent);
  if (exponent === 0) return broadcast(1, base.size);
  const even = integerPower(base, exponent >> 1).square();
  return exponent % 2 ? even.mul(base) : even;
}
