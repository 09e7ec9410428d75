import type { ElementwiseOp } from '../../tensor/elementwise.js';

/** What an op's text may ask of the function that it is written into. */
export interface Scope {
  constant(value: number): string;
  /** Evaluates an expression once, and returns the text that reads it again. */
  bind(expression: string): string;
}

/** These go through JavaScript a lane at a time, which suits scalars such as boundary values. */
export const IMPORTED = { sin: Math.sin, cos: Math.cos, tanh: Math.tanh, atan: Math.atan };

const DIRECT: { [Op in ElementwiseOp]?: string } = {
  add: 'f64x2.add',
  sub: 'f64x2.sub',
  mul: 'f64x2.mul',
  div: 'f64x2.div',
  neg: 'f64x2.neg',
  abs: 'f64x2.abs',
  sqrt: 'f64x2.sqrt',
  floor: 'f64x2.floor',
  minimum: 'f64x2.pmin',
  maximum: 'f64x2.pmax',
  less: 'f64x2.lt',
  lessEqual: 'f64x2.le',
  equal: 'f64x2.eq',
  logicalAnd: 'v128.and',
  logicalOr: 'v128.or',
  logicalNot: 'v128.not',
};

export const ZERO = '(v128.const i64x2 0 0)';

const add = (a: string, b: string): string => `(f64x2.add ${a} ${b})`;
const sub = (a: string, b: string): string => `(f64x2.sub ${a} ${b})`;
const mul = (a: string, b: string): string => `(f64x2.mul ${a} ${b})`;
const select = (mask: string, a: string, b: string): string => `(v128.bitselect ${a} ${b} ${mask})`;
const shiftRight = (a: string, bits: number): string => `(i64x2.shr_u ${a} (i32.const ${bits}))`;

export function emitOp(op: ElementwiseOp, args: string[], scope: Scope): string {
  const [a, b, c] = args;
  if (DIRECT[op]) return `(${DIRECT[op]} ${args.join(' ')})`;
  switch (op) {
    case 'where':
      if (c === ZERO) return `(v128.and ${a} ${b})`;
      return b === ZERO ? `(v128.andnot ${c} ${a})` : select(a, b, c);
    case 'inverseCbrt':
      return inverseCbrt(a, scope);
    case 'exp':
      return exp(a, scope);
    case 'log':
      return log(a, scope);
    case 'pow':
      return pow(a, b, scope);
    default: {
      const lane = (index: number): string => `(call $${op} (f64x2.extract_lane ${index} ${a}))`;
      return `(f64x2.replace_lane 1 (f64x2.splat ${lane(0)}) ${lane(1)})`;
    }
  }
}

function polynomial(x: string, coefficients: number[], scope: Scope): string {
  return coefficients
    .map((value) => scope.constant(value))
    .reduceRight((tail, coefficient) => add(mul(tail, x), coefficient));
}

function fromBits(bits: bigint): number {
  return new Float64Array(BigUint64Array.of(bits).buffer)[0];
}

/** A third of the bit pattern guesses x^(-1/3) to 4 %; two fourth-order steps finish it. */
function inverseCbrt(x: string, scope: Scope): string {
  let third = scope.bind(shiftRight(x, 2));
  for (const bits of [2, 4, 8])
    third = scope.bind(`(i64x2.add ${third} ${shiftRight(third, bits)})`);
  let root = scope.bind(`(i64x2.sub ${scope.constant(fromBits(0x553ed9ff00000000n))} ${third})`);
  for (let step = 0; step < 2; step++) {
    const error = scope.bind(sub(scope.constant(1), mul(mul(x, root), mul(root, root))));
    const series = polynomial(error, [1 / 3, 2 / 9, 14 / 81], scope);
    root = scope.bind(add(root, mul(mul(root, error), series)));
  }
  return root;
}

/** ln 2 in two parts, the first short enough that its product with an exponent is exact. */
const LN2_HIGH = 0.6931471803691238;
const LN2_LOW = 1.9082149292705877e-10;
const TWO_52 = 2 ** 52;

/** e^x = 2^k e^r with |r| <= ln(2)/2. Results below 1e-307 become zero. */
function exp(x: string, scope: Scope): string {
  const { constant, bind } = scope;
  const held = bind(`(f64x2.pmin ${x} ${constant(710)})`);
  const k = bind(`(f64x2.nearest ${mul(held, constant(Math.LOG2E))})`);
  const rest = bind(sub(sub(held, mul(k, constant(LN2_HIGH))), mul(k, constant(LN2_LOW))));
  const taylor = [1];
  for (let n = 1; n <= 13; n++) taylor.push(taylor[n - 1] / n);
  // 2^(k-1), doubled afterwards, so that k = 1024 overflows only when the result does.
  const half = `(i64x2.shl ${add(k, constant(TWO_52 + 1022))} (i32.const 52))`;
  const value = mul(mul(polynomial(rest, taylor, scope), half), constant(2));
  return `(v128.andnot ${value} (f64x2.lt ${x} ${constant(-707)}))`;
}

/** ln x = k ln 2 + 2 atanh((m - 1)/(m + 1)) with m within a factor of √2 of one. */
function log(x: string, scope: Scope): string {
  const { constant, bind } = scope;
  const offset = constant(fromBits(0x3ff0000000000000n - 0x3fe6a09e667f3bcdn));
  const biased = bind(shiftRight(`(i64x2.add ${x} ${offset})`, 52));
  const k = bind(sub(`(v128.or ${biased} ${constant(TWO_52)})`, constant(TWO_52 + 1023)));
  const m = bind(
    `(i64x2.add (i64x2.sub ${x} (i64x2.shl ${biased} (i32.const 52))) ${constant(1)})`,
  );
  const ratio = bind(`(f64x2.div ${sub(m, constant(1))} ${add(m, constant(1))})`);
  const odd = Array.from({ length: 11 }, (_, n) => 2 / (2 * n + 1));
  const value = add(
    mul(k, constant(Math.LN2)),
    mul(ratio, polynomial(bind(mul(ratio, ratio)), odd, scope)),
  );
  const regular = `(v128.and (f64x2.gt ${x} ${ZERO}) (f64x2.lt ${x} ${constant(Infinity)}))`;
  const special = select(`(f64x2.eq ${x} ${ZERO})`, constant(-Infinity), `(f64x2.sqrt ${x})`);
  return select(regular, value, special);
}

function pow(base: string, exponent: string, scope: Scope): string {
  const { constant, bind } = scope;
  const logarithm = log(bind(`(f64x2.abs ${base})`), scope);
  const magnitude = bind(exp(bind(mul(exponent, logarithm)), scope));
  const isWhole = (value: string): string => `(f64x2.eq ${value} (f64x2.floor ${value}))`;
  const even = isWhole(bind(mul(exponent, constant(0.5))));
  const signed = select(even, magnitude, `(f64x2.neg ${magnitude})`);
  const ofNegative = select(isWhole(exponent), signed, constant(NaN));
  const value = select(`(f64x2.lt ${base} ${ZERO})`, ofNegative, magnitude);
  return select(`(f64x2.eq ${exponent} ${ZERO})`, constant(1), value);
}
