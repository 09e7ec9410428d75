/* Functions that processors lack, written once in the vector instructions that all of them have. */
import type { ElementwiseOp } from '../../tensor/elementwise.js';
import type { Contracted, Contraction } from '../../tensor/fusion/contract.js';
import { type Instruction, withOperands } from '../../tensor/fusion/kernel.js';
import type { Requirement } from '../../tensor/fusion/shortcut.js';

/** The ops on bits treat a number as an unsigned 64-bit integer. A shift is by a constant. */
export type Primitive =
  | Exclude<ElementwiseOp, keyof typeof FUNCTIONS | 'broadcast' | 'stopGradient'>
  | Contraction // rounded once where the processor can
  | 'addBits'
  | 'subtractBits'
  | 'shiftLeft'
  | 'shiftRight';

export type Line =
  | Exclude<Instruction, { kind: 'apply' }>
  | Requirement
  | { kind: 'apply'; op: Primitive; operands: number[] }
  | { kind: 'keep'; slot: number; isMask: boolean; operand: number }
  | { kind: 'recall'; slot: number; isMask: boolean };

/** A line of the body, or a constant. */
type Value = { line: number } | number;
type Apply = (op: Primitive, ...operands: Value[]) => Value;

const FUNCTIONS = { inverseCbrt, exp, log, pow };

/** The same loop body in primitives alone. */
export function expand(body: readonly (Contracted | Requirement)[]): Line[] {
  const lines: Line[] = [];
  const push = (line: Line): number => lines.push(line) - 1;
  const lineOf = (value: Value): number =>
    typeof value === 'number' ? push({ kind: 'constant', value }) : value.line;
  const apply: Apply = (op, ...operands) => ({
    line: push({ kind: 'apply', op, operands: operands.map(lineOf) }),
  });
  const moved: number[] = [];
  for (const line of body) {
    if (line.kind !== 'apply') {
      moved.push(push(withOperands(line, (position) => moved[position])));
      continue;
    }
    const operands = line.operands.map((operand) => ({ line: moved[operand] }));
    const value =
      line.op in FUNCTIONS
        ? FUNCTIONS[line.op as keyof typeof FUNCTIONS](apply, operands[0], operands[1])
        : apply(line.op as Primitive, ...operands);
    moved.push(lineOf(value));
  }
  return lines;
}

/** Estrin's scheme, whose chain of dependent operations is much shorter than Horner's. */
function polynomial(apply: Apply, x: Value, coefficients: Value[]): Value {
  const pairs: Value[] = [];
  for (let i = 0; i < coefficients.length; i += 2) {
    const [low, high] = [coefficients[i], coefficients[i + 1]];
    pairs.push(high === undefined ? low : apply('mulAdd', x, high, low));
  }
  return pairs.length === 1 ? pairs[0] : polynomial(apply, apply('mul', x, x), pairs);
}

function fromBits(bits: bigint): number {
  return new Float64Array(BigUint64Array.of(bits).buffer)[0];
}

/** For x > 0. A third of the bit pattern guesses x^(-1/3) to 4 %; two fourth-order steps finish it. */
function inverseCbrt(apply: Apply, x: Value): Value {
  // Above 2^52, the lowest bits of a number are a whole number that arithmetic can work on.
  const pattern = apply('addBits', apply('shiftRight', x, 12), 2 ** 52);
  const guess = apply('mulAdd', pattern, -1 / 3, (4 / 3) * 2 ** 52 + 0x553ed9ff00000);
  let root = apply('shiftLeft', guess, 12);
  for (let step = 0; step < 2; step++) {
    const error = apply('mulAdd', apply('mul', x, root), apply('mul', root, root), -1);
    const series = apply('mulAdd', apply('mulAdd', error, -14 / 81, 2 / 9), error, -1 / 3);
    root = apply('mulAdd', apply('mul', root, error), series, root);
  }
  return root;
}

/** ln 2 in two parts, the first short enough that its product with an exponent is exact. */
const LN2_HIGH = 0.6931471803691238;
const LN2_LOW = 1.9082149292705877e-10;
/** Adding this rounds a number to a whole one, and leaves that in the lowest bits. */
const ROUNDER = 1.5 * 2 ** 52;

/** e^x = 2^k e^r with |r| <= ln(2)/2. Results below 1e-307 become zero. */
function exp(apply: Apply, x: Value): Value {
  const held = apply('minimum', x, 710);
  const biased = apply('add', apply('mul', held, Math.LOG2E), ROUNDER + 1022);
  const k = apply('sub', biased, ROUNDER + 1022);
  const rest = apply(
    'sub',
    apply('sub', held, apply('mul', k, LN2_HIGH)),
    apply('mul', k, LN2_LOW),
  );
  const taylor = [1];
  for (let n = 2; n <= 13; n++) taylor.push(taylor[n - 2] / n);
  const series = apply('mulAdd', rest, polynomial(apply, rest, taylor), 1);
  // 2^(k-1), doubled afterwards, so that k = 1024 overflows only when the result does.
  const value = apply('mul', apply('mul', series, apply('shiftLeft', biased, 52)), 2);
  return apply('where', apply('less', x, -707), 0, value);
}

/** ln x = k ln 2 + 2 atanh((m - 1)/(m + 1)) with m within a factor of √2 of one. */
function log(apply: Apply, x: Value): Value {
  // The scaling gives subnormal numbers an exponent of their own.
  const isSmall = apply('less', x, 1e-300);
  const normal = apply('where', isSmall, apply('mul', x, 2 ** 64), x);
  const offset = fromBits(0x3ff0000000000000n - 0x3fe6a09e667f3bcdn);
  const biased = apply('shiftRight', apply('addBits', normal, offset), 52);
  const bias = apply('where', isSmall, ROUNDER + 1023 + 64, ROUNDER + 1023);
  const k = apply('sub', apply('addBits', biased, ROUNDER), bias);
  const m = apply('addBits', apply('subtractBits', normal, apply('shiftLeft', biased, 52)), 1);
  const ratio = apply('div', apply('sub', m, 1), apply('add', m, 1));
  const odd = Array.from({ length: 11 }, (_, n) => 2 / (2 * n + 1));
  const series = apply('mul', ratio, polynomial(apply, apply('mul', ratio, ratio), odd));
  const value = apply('mulAdd', k, Math.LN2, series);
  const positive = apply('where', apply('less', x, Infinity), value, x);
  const other = apply('where', apply('equal', x, 0), -Infinity, NaN);
  return apply('where', apply('less', 0, x), positive, other);
}

function pow(apply: Apply, base: Value, exponent: Value): Value {
  const size = apply('abs', base);
  const magnitude = exp(apply, apply('mul', exponent, log(apply, size)));
  const isWhole = (value: Value): Value => apply('equal', value, apply('floor', value));
  const isEven = isWhole(apply('mul', exponent, 0.5));
  const signed = apply('where', isEven, magnitude, apply('neg', magnitude));
  const fractional = apply('where', apply('less', size, Infinity), NaN, magnitude);
  const ofNegative = apply('where', isWhole(exponent), signed, fractional);
  const value = apply('where', apply('less', base, 0), ofNegative, magnitude);
  return apply('where', apply('equal', exponent, 0), 1, value);
}
