/*
 * A product and a sum can be one instruction with one rounding. That would spoil the exact balances
 * of a scheme, so it is done only to derivatives, on which nothing branches.
 */
import type { ElementwiseOp } from '../elementwise.js';
import { type Instruction, operandsOf, withOperands } from './kernel.js';

/** In turn: a b + c, a b - c and c - a b. */
export type Contraction = 'mulAdd' | 'mulSub' | 'subMul';

export type Contracted =
  | Exclude<Instruction, { kind: 'apply' }>
  | { kind: 'apply'; op: ElementwiseOp | Contraction; operands: number[] };

export function isContraction(op: string): op is Contraction {
  return op === 'mulAdd' || op === 'mulSub' || op === 'subMul';
}

/** Merges each product of a derivative into the sums that use it, if nothing else does. */
export function contract(body: readonly Instruction[]): Contracted[] {
  const products = [...body.keys()].filter((index) => {
    const line = body[index];
    return line.kind === 'apply' && line.op === 'mul' && line.isDerivative;
  });
  if (products.length === 0) return [...body];
  const users = body.map((): number[] => []);
  body.forEach((line, user) => operandsOf(line).forEach((used) => users[used].push(user)));
  const merged = new Map<number, Contracted>();
  const absorbed = new Set<number>();
  // A sum takes one product. Those with one use choose first, and later ones, as they come last.
  for (const product of products.sort((a, b) => users[a].length - users[b].length || b - a)) {
    const forms = users[product].map((user) =>
      merged.has(user) ? undefined : mergedForm(body[user], product, operandsOf(body[product])),
    );
    if (forms.includes(undefined)) continue;
    users[product].forEach((user, i) => merged.set(user, forms[i]!));
    absorbed.add(product);
  }
  const [lines, moved] = [[] as Contracted[], [] as number[]];
  body.forEach((line, index) => {
    if (absorbed.has(index)) return;
    moved[index] = lines.push(withOperands(merged.get(index) ?? line, (used) => moved[used])) - 1;
  });
  return lines;
}

function mergedForm(sum: Instruction, product: number, factors: number[]): Contracted | undefined {
  if (sum.kind !== 'apply' || (sum.op !== 'add' && sum.op !== 'sub')) return undefined;
  const [first, second] = sum.operands;
  if (first === second) return undefined;
  const op = sum.op === 'add' ? 'mulAdd' : first === product ? 'mulSub' : 'subMul';
  return { kind: 'apply', op, operands: [...factors, first === product ? second : first] };
}
