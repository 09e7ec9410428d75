import { arrayToFill } from '../pages.js';

type Formula = (a: number, b: number, c: number) => number;

/** What each elementwise op means. Conditions are 1 or 0. */
export const FORMULAS = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => a / b,
  neg: (a) => -a,
  abs: Math.abs,
  sqrt: Math.sqrt,
  inverseCbrt: (a) => 1 / Math.cbrt(a),
  minimum: (a, b) => (b < a ? b : a),
  maximum: (a, b) => (a < b ? b : a),
  floor: Math.floor,
  pow: Math.pow,
  exp: Math.exp,
  log: Math.log,
  sin: Math.sin,
  cos: Math.cos,
  tanh: Math.tanh,
  atan: Math.atan,
  less: (a, b) => +(a < b),
  lessEqual: (a, b) => +(a <= b),
  equal: (a, b) => +(a === b),
  logicalAnd: (a, b) => a && b,
  logicalOr: (a, b) => a || b,
  logicalNot: (a) => 1 - a,
  where: (a, b, c) => (a ? b : c),
  stopGradient: (a) => a,
  broadcast: (a) => a,
} satisfies Record<string, Formula>;

export type ElementwiseOp = keyof typeof FORMULAS;

export function isElementwise(op: string): op is ElementwiseOp {
  return Object.hasOwn(FORMULAS, op);
}

function isLogical(op: string): boolean {
  return op === 'logicalAnd' || op === 'logicalOr' || op === 'logicalNot';
}

/** Whether the op gives a condition, which devices hold as a bit mask and not as a number. */
export function givesCondition(op: string): boolean {
  return op === 'less' || op === 'lessEqual' || op === 'equal' || isLogical(op);
}

export function takesCondition(op: string, position: number): boolean {
  return isLogical(op) || (op === 'where' && position === 0);
}

/** `p`, `q` and `r` mask the positions in `a`, `b` and `c`: zero repeats the only element of a scalar. */
type Sweep = (
  out: Float64Array,
  a: Float64Array,
  p: number,
  b: Float64Array,
  q: number,
  c: Float64Array,
  r: number,
) => void;

/** The commonest ops have their own loops, since a call per element costs several times the op. */
const SWEEPS: { [Op in ElementwiseOp]?: Sweep } = {
  add(out, a, p, b, q) {
    for (let i = 0; i < out.length; i++) out[i] = a[i & p] + b[i & q];
  },
  sub(out, a, p, b, q) {
    for (let i = 0; i < out.length; i++) out[i] = a[i & p] - b[i & q];
  },
  mul(out, a, p, b, q) {
    for (let i = 0; i < out.length; i++) out[i] = a[i & p] * b[i & q];
  },
  div(out, a, p, b, q) {
    for (let i = 0; i < out.length; i++) out[i] = a[i & p] / b[i & q];
  },
  less(out, a, p, b, q) {
    for (let i = 0; i < out.length; i++) out[i] = a[i & p] < b[i & q] ? 1 : 0;
  },
  where(out, a, p, b, q, c, r) {
    for (let i = 0; i < out.length; i++) out[i] = a[i & p] ? b[i & q] : c[i & r];
  },
};

export function computeElementwise(
  op: ElementwiseOp,
  args: readonly Float64Array[],
  size: number,
  spare?: Float64Array,
): Float64Array {
  const [a, b = a, c = a] = args;
  const [p, q, r] = [a, b, c].map((values) => (values.length === 1 ? 0 : -1));
  const out = spare ?? arrayToFill(size);
  if (op === 'broadcast' && p === 0) return out.fill(a[0]);
  if (SWEEPS[op]) SWEEPS[op](out, a, p, b, q, c, r);
  else {
    const formula: Formula = FORMULAS[op];
    for (let i = 0; i < size; i++) out[i] = formula(a[i & p], b[i & q], c[i & r]);
  }
  return out;
}
