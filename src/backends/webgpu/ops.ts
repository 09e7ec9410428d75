import type { ElementwiseOp } from '../../tensor/elementwise.js';

export const LARGEST_F32 = 3.4e38;

type Formula = (a: string, b: string, c: string) => string;

/** The elementwise ops in WGSL. Operands are names, and conditions are of type `bool`. */
export const FORMULAS: Record<ElementwiseOp, Formula> = {
  add: (a, b) => `${a} + ${b}`,
  sub: (a, b) => `${a} - ${b}`,
  mul: (a, b) => `${a} * ${b}`,
  div: (a, b) => `${a} / ${b}`,
  neg: (a) => `-${a}`,
  abs: (a) => `abs(${a})`,
  sqrt: (a) => `sqrt(${a})`,
  inverseCbrt: (a) => `inverseCbrt(${a})`,
  // Unlike min and max, these pass a NaN on as the other back ends do.
  minimum: (a, b) => `select(${a}, ${b}, ${b} < ${a})`,
  maximum: (a, b) => `select(${a}, ${b}, ${a} < ${b})`,
  floor: (a) => `floor(${a})`,
  pow: (a, b) => `power(${a}, ${b})`,
  exp: (a) => `exp(${a})`,
  log: (a) => `logarithm(${a})`,
  sin: (a) => `sine(${a}, 0.0)`,
  cos: (a) => `sine(${a}, 1.0)`,
  tanh: (a) => `tanh(clamp(${a}, -10.0, 10.0))`,
  atan: (a) => `atan(${a})`,
  less: (a, b) => `${a} < ${b}`,
  lessEqual: (a, b) => `${a} <= ${b}`,
  equal: (a, b) => `${a} == ${b}`,
  logicalAnd: (a, b) => `${a} & ${b}`,
  logicalOr: (a, b) => `${a} | ${b}`,
  logicalNot: (a) => `!${a}`,
  where: (a, b, c) => `select(${c}, ${b}, ${a})`,
  stopGradient: (a) => a,
  broadcast: (a) => a,
};

/** WGSL leaves `pow` and `log` open at zero and below, and lets `sin` be wrong by 5e-4. */
export const FUNCTIONS = /* wgsl */ `
fn fromBits(bits: u32) -> f32 { return bitcast<f32>(bits); }

fn inverseCbrt(x: f32) -> f32 {
  let root = exp2(log2(x) * (-1.0 / 3.0));
  return root + root * (1.0 - (x * root) * (root * root)) * (1.0 / 3.0);
}

fn logarithm(x: f32) -> f32 {
  return select(fromBits(select(0x7fc00000u, 0xff800000u, x == 0.0)), log(x), x > 0.0);
}

fn power(base: f32, exponent: f32) -> f32 {
  let atZero = select(fromBits(0x7f800000u), 0.0, exponent > 0.0);
  let magnitude = select(pow(abs(base), exponent), atZero, base == 0.0);
  let withSign = select(-magnitude, magnitude, fract(0.5 * exponent) == 0.0);
  let ofNegative = select(fromBits(0x7fc00000u), withSign, fract(exponent) == 0.0);
  return select(select(magnitude, ofNegative, base < 0.0), 1.0, exponent == 0.0);
}

// The sine of x plus some quarter turns, from Taylor series about the nearest quarter turn.
fn sine(x: f32, quarters: f32) -> f32 {
  let nearest = round(x * 0.63661977);
  let r = (x - nearest * 1.5703125) - nearest * 4.8382679e-4;
  let s = r * r;
  let odd = r * (1.0 - s / 6.0 * (1.0 - s / 20.0 * (1.0 - s / 42.0 * (1.0 - s / 72.0))));
  let even = 1.0 - s / 2.0 * (1.0 - s / 12.0 * (1.0 - s / 30.0 * (1.0 - s / 56.0)));
  let quadrant = i32(nearest + quarters);
  let value = select(odd, even, (quadrant & 1) == 1);
  return select(value, -value, (quadrant & 2) == 2);
}
`;

export function literal(value: number): string {
  const rounded = Math.fround(value);
  if (Number.isFinite(rounded)) return `${rounded.toExponential(8)}f`;
  return `fromBits(${new Uint32Array(Float32Array.of(rounded).buffer)[0]}u)`;
}
