/*
 * Where a mesh is dry, some arrays are zero and most of a loop's arithmetic falls away. A shortcut is
 * what is left of the loop, with a test of all that was assumed. So a wrong guess costs only time.
 */
import { type ElementwiseOp, FORMULAS } from '../elementwise.js';
import { type Contracted, type Contraction, isContraction } from './contract.js';
import { operandsOf, withOperands } from './kernel.js';
import { costOf } from './schedule.js';

/** The test fails unless this condition holds for every element. */
export interface Requirement {
  kind: 'require';
  operand: number;
}

export interface Shortcut {
  test: (Contracted | Requirement)[];
  body: Contracted[];
}

/** A threshold this low tells round-off from water, and is not expected to be passed. */
const NEGLIGIBLE = 1e-9;
/** The host's results for these may differ from a kernel's in the last digit. */
const APPROXIMATE = new Set(['inverseCbrt', 'pow', 'exp', 'log', 'sin', 'cos', 'tanh', 'atan']);
/** A shortcut that has more than this share of a loop's work is not worth its test. */
const LARGEST_SHARE = 0.7;

/**
 * Follows the zeros through a body, from the places that are marked `vanishes`, and marks those of
 * its own that then receive only zeros.
 */
export function findShortcut(original: readonly Contracted[]): Shortcut | undefined {
  const lines: Contracted[] = [];
  const push = (line: Contracted): number => lines.push(line) - 1;
  const constant = (value: number): number => push({ kind: 'constant', value });
  const apply = (op: ElementwiseOp | Contraction, ...operands: number[]): number =>
    push({ kind: 'apply', op, operands });
  const [zero, moved] = [constant(0), [] as number[]];
  const [zeros, guesses, effects]: number[][] = [[], [], []];
  const valueAt = (position: number): number | undefined => {
    const line = lines[position];
    return line.kind === 'constant' ? line.value : undefined;
  };

  const simplified = (op: ElementwiseOp | Contraction, operands: number[]): number => {
    const values = operands.map(valueAt);
    if (isContraction(op)) {
      // With a zero in it, it rounds once even in two steps.
      if (!values.includes(0)) return apply(op, ...operands);
      const terms = [simplified('mul', operands.slice(0, 2)), operands[2]];
      return simplified(op === 'mulAdd' ? 'add' : 'sub', op === 'subMul' ? terms.reverse() : terms);
    }
    const [a = 0, b = 0, c = 0] = values;
    if (!values.includes(undefined) && !APPROXIMATE.has(op)) return constant(FORMULAS[op](a, b, c));
    const survivor = survivorOf(op, values);
    if (survivor !== undefined) return operands[survivor];
    if (op === 'sub' && values[0] === 0) return apply('neg', operands[1]);
    const isUnlikely =
      op === 'less' &&
      ((a > 0 && a <= NEGLIGIBLE) || (values[1] === 0 && lines[operands[0]].kind === 'loadScalar'));
    if (!isUnlikely) return apply(op, ...operands);
    guesses.push(apply('logicalNot', apply(op, ...operands)));
    return zero;
  };

  for (const given of original) {
    const line = withOperands(given, (position) => moved[position]);
    if (line.kind === 'apply') moved.push(simplified(line.op, line.operands));
    else if ((line.kind === 'load' || line.kind === 'gather') && line.from.vanishes) {
      zeros.push(apply('equal', push(line), zero));
      moved.push(zero);
    } else {
      if (line.kind === 'store') line.to.vanishes = valueAt(line.operand) === 0;
      if (line.kind === 'store' || line.kind === 'reduce') effects.push(lines.length);
      moved.push(push(line));
    }
  }
  if (zeros.length === 0) return undefined;

  // Most wet elements fail at the first array.
  const conditions = [zeros.slice(0, 1), zeros.slice(1), guesses].filter(({ length }) => length);
  const test: Shortcut['test'] = [];
  const copy = copier(lines, test);
  for (const all of conditions)
    test.push({ kind: 'require', operand: copy(all.reduce((a, b) => apply('logicalAnd', a, b))) });
  const body: Contracted[] = [];
  effects.forEach(copier(lines, body));
  return work([...test, ...body]) <= LARGEST_SHARE * work(original) ? { test, body } : undefined;
}

function work(lines: readonly (Contracted | Requirement)[]): number {
  return lines.reduce(
    (total, line) => total + (line.kind === 'apply' ? costOf(line) : +(line.kind !== 'constant')),
    0,
  );
}

/** The operand that an op comes down to, given those of its operands that are known. */
function survivorOf(op: ElementwiseOp, [a, b, c]: (number | undefined)[]): number | undefined {
  switch (op) {
    case 'add':
      return a === 0 ? 1 : b === 0 ? 0 : undefined;
    case 'sub':
      return b === 0 ? 0 : undefined;
    case 'mul':
    case 'logicalAnd':
      return a === 0 || b === 1 ? 0 : b === 0 || a === 1 ? 1 : undefined;
    case 'logicalOr':
      return a === 1 || b === 0 ? 0 : b === 1 || a === 0 ? 1 : undefined;
    case 'div':
      return a === 0 ? 0 : undefined;
    case 'where':
      if (a !== undefined) return a ? 1 : 2;
      return b !== undefined && b === c ? 1 : undefined;
    default:
      return undefined;
  }
}

/** Gives a function that copies a line to `target` after all that it needs, and says where it is. */
function copier(
  source: readonly Contracted[],
  target: Shortcut['test'],
): (position: number) => number {
  const copies = new Map<number, number>();
  return (position) => {
    const missing = new Set([position]);
    for (const each of missing)
      for (const used of operandsOf(source[each])) if (!copies.has(used)) missing.add(used);
    for (const each of [...missing].sort((a, b) => a - b))
      copies.set(each, target.push(withOperands(source[each], (used) => copies.get(used)!)) - 1);
    return copies.get(position)!;
  };
}
