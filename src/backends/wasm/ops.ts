import type { Line, Primitive } from '../cpu/primitives.js';

export const ZERO = '(v128.const i64x2 0 0)';

const INSTRUCTIONS: { [Op in Primitive]?: string } = {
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
  addBits: 'i64x2.add',
  subtractBits: 'i64x2.sub',
};

/** The primitive as text. `last` is the line that gave the last of `args`. */
export function emitOp(op: Primitive, args: string[], last: Line): string {
  const [a, b, c] = args;
  if (INSTRUCTIONS[op]) return `(${INSTRUCTIONS[op]} ${args.join(' ')})`;
  if (op === 'mulAdd') return `(f64x2.add (f64x2.mul ${a} ${b}) ${c})`;
  if (op === 'mulSub') return `(f64x2.sub (f64x2.mul ${a} ${b}) ${c})`;
  if (op === 'subMul') return `(f64x2.sub ${c} (f64x2.mul ${a} ${b}))`;
  if (op === 'where') {
    if (c === ZERO) return `(v128.and ${a} ${b})`;
    return b === ZERO ? `(v128.andnot ${c} ${a})` : `(v128.bitselect ${b} ${c} ${a})`;
  }
  if (op.startsWith('shift') && last.kind === 'constant')
    return `(i64x2.${op === 'shiftLeft' ? 'shl' : 'shr_u'} ${a} (i32.const ${last.value}))`;
  const lane = (index: number): string => `(call $${op} (f64x2.extract_lane ${index} ${a}))`;
  return `(f64x2.replace_lane 1 (f64x2.splat ${lane(0)}) ${lane(1)})`;
}
