import type { Line, Primitive } from '../cpu/primitives.js';

export function literal(value: number): string {
  if (Number.isFinite(value)) return value.toExponential();
  return Number.isNaN(value) ? '__builtin_nan("")' : `${value < 0 ? '-' : ''}__builtin_inf()`;
}

const OPERATORS: { [Op in Primitive]?: string } = {
  add: '+',
  sub: '-',
  mul: '*',
  div: '/',
  logicalAnd: '&',
  logicalOr: '|',
};

/** The primitive in C, on the vectors of the prelude. `lines` are those that gave `args`. */
export function emitOp(op: Primitive, args: string[], lines: Line[]): string {
  const [a, b] = args;
  if (OPERATORS[op]) return `${a} ${OPERATORS[op]} ${b}`;
  const [, second, third] = lines.map((line) => (line.kind === 'constant' ? line.value : NaN));
  switch (op) {
    case 'where':
      return `${second === 0 || third === 0 ? 'where' : 'blend'}(${args.join(', ')})`;
    case 'neg':
      return `-${a}`;
    case 'logicalNot':
      return `~${a}`;
    case 'abs':
      return `(Vector)((Bits)${a} & 0x7fffffffffffffffull)`;
    case 'addBits':
      return `(Vector)((Bits)${a} + (Bits)${b})`;
    case 'subtractBits':
      return `(Vector)((Bits)${a} - (Bits)${b})`;
    case 'shiftLeft':
      return `(Vector)((Bits)${a} << ${second})`;
    case 'shiftRight':
      return `(Vector)((Bits)${a} >> ${second})`;
    default:
      return args.length === 1 ? `${op}Of(${a})` : `${op}(${args.join(', ')})`;
  }
}
