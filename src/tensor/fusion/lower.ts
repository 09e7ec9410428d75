import { type ElementwiseOp, givesCondition, isElementwise } from '../elementwise.js';
import type { Tensor } from '../tensor.js';
import type { Instruction, Kernel, Place } from './kernel.js';
import { type Margins, readsStraight } from './layout.js';
import { type Pass, isReduction } from './schedule.js';

/** A pass as a kernel, once all that it reads and writes has a place. */
export function lower(
  pass: Pass,
  places: Map<Tensor, Place>,
  margins: Margins,
  derivatives?: ReadonlySet<Tensor>,
): Kernel {
  const placeOf = (node: Tensor): Place => places.get(node)!;
  const [first] = pass.roots;
  if (first.op === 'scatter') {
    const tables = first.definition.tables ?? [];
    const parts = tables.map((table, i) => ({ from: placeOf(first.args[i]), table }));
    return { kind: 'scatter', to: placeOf(first), parts };
  }

  const body: Instruction[] = [];
  const lines = new Map<Tensor, number>();
  const push = (instruction: Instruction): number => body.push(instruction) - 1;
  const constant = (value: number): number => push({ kind: 'constant', value });
  const apply = (op: ElementwiseOp, ...operands: number[]): number =>
    push({ kind: 'apply', op, operands });

  // Conditions are stored as 1 and 0.
  const load = (node: Tensor): number => {
    if (node.literal !== undefined) return constant(node.literal);
    const line = push({ kind: node.size === 1 ? 'loadScalar' : 'load', from: placeOf(node) });
    return givesCondition(node.op) ? apply('less', constant(0), line) : line;
  };
  const computeLine = (node: Tensor): number => {
    const { op, args, definition } = node;
    if (op === 'broadcast') return lineOf(args[0]);
    if (isElementwise(op)) {
      const isDerivative = derivatives?.has(node);
      return push({ kind: 'apply', op, operands: args.map(lineOf), isDerivative });
    }
    if (op === 'sum' || op === 'max') {
      return push({ kind: 'reduce', op, operand: lineOf(args[0]), to: placeOf(node) });
    }
    const from = placeOf(args[0]);
    const loadAt = (offset: number): number =>
      push({ kind: 'load', from: { ...from, offset: from.offset + offset, shift: offset } });
    if (op === 'gather') {
      const [table] = definition.tables!;
      return readsStraight(table, margins)
        ? loadAt(table.offset!)
        : push({ kind: 'gather', from, table });
    }
    if (op === 'take') return push({ kind: 'take', from, operand: lineOf(args[1]) });
    if (op === 'findInterval') {
      return push({ kind: 'findInterval', from, length: args[0].size, operand: lineOf(args[1]) });
    }
    if (op !== 'shift') throw new Error(`The op ${op} cannot be part of a kernel`);
    return loadAt(definition.offset!);
  };
  const lineOf = (node: Tensor): number => {
    if (lines.has(node)) return lines.get(node)!;
    const line = pass.computed.has(node) ? computeLine(node) : load(node);
    lines.set(node, line);
    if (pass.roots.has(node) && !isReduction(node)) {
      const operand = givesCondition(node.op)
        ? apply('where', line, constant(1), constant(0))
        : line;
      push({ kind: 'store', to: placeOf(node), operand });
    }
    return line;
  };
  [...pass.roots].sort((a, b) => a.id - b.id).forEach(lineOf);
  return { kind: 'loop', size: pass.size, body };
}
