import { givesCondition, takesCondition } from '../../tensor/elementwise.js';
import type { Instruction, Place } from '../../tensor/fusion/kernel.js';
import type { IndexTable } from '../../tensor/index-table.js';
import { FORMULAS, LARGEST_F32, literal } from './ops.js';

export type Reduction = Extract<Instruction, { kind: 'reduce' }>;

/** The element at `place`, moved on by an expression. */
export function element({ frame, offset }: Place, index?: string): string {
  return `f${frame}[${offset}u${index ? ` + ${index}` : ''}]`;
}

export function neutral({ op }: Reduction): string {
  return literal(op === 'sum' ? 0 : -LARGEST_F32);
}

function combine({ op }: Reduction, a: string, b: string): string {
  return op === 'sum' ? `${a} + ${b}` : `max(${a}, ${b})`;
}

/**
 * The statements for element `i`. The k-th reduction adds to the variable `total<k>`. `locate` says
 * where a table lies in `tables`, with its entries raised by one so that none is negative.
 */
export function emitBody(
  body: readonly Instruction[],
  locate: (table: IndexTable) => number,
): string {
  const operand = (position: number, asCondition = false): string => {
    const line = body[position];
    const isCondition = line.kind === 'apply' && givesCondition(line.op);
    if (isCondition === asCondition) return `v${position}`;
    return `${asCondition ? 'bool' : 'f32'}(v${position})`;
  };
  let reductions = 0;
  const emit = (line: Instruction, position: number): string => {
    const name = `v${position}`;
    switch (line.kind) {
      case 'constant':
        return `let ${name} = ${literal(line.value)};`;
      case 'load':
        return `let ${name} = ${element(line.from, 'i')};`;
      case 'loadScalar':
        return `let ${name} = ${element(line.from)};`;
      case 'gather': {
        const below = { ...line.from, offset: line.from.offset - 1 };
        return `let ${name} = ${element(below, `tables[${locate(line.table)}u + i]`)};`;
      }
      case 'take':
        return `let ${name} = ${element(line.from, `u32(${operand(line.operand)})`)};`;
      case 'findInterval': {
        const low = `low${position}`;
        return `var ${low} = 0u;
          for (var high = ${line.length - 1}u; high - ${low} > 1u;) {
            let middle = (${low} + high) / 2u;
            if (${element(line.from, 'middle')} <= ${operand(line.operand)}) { ${low} = middle; }
            else { high = middle; }
          }
          let ${name} = f32(${low});`;
      }
      case 'apply': {
        const [a, b, c] = line.operands.map((at, i) => operand(at, takesCondition(line.op, i)));
        return `let ${name} = ${FORMULAS[line.op](a, b, c)};`;
      }
      case 'store':
        return `${element(line.to, 'i')} = ${operand(line.operand)};`;
      case 'reduce': {
        const total = `total${reductions++}`;
        return `${total} = ${combine(line, total, operand(line.operand))};`;
      }
    }
  };
  return body.map(emit).join('\n');
}

/** Bytes that one element reads and writes, before any cache, and with scalars as free. */
export function bytesMoved(body: readonly Instruction[]): number {
  const words = body.map(({ kind }) =>
    kind === 'gather' ? 2 : +(kind === 'load' || kind === 'store'),
  );
  return 4 * words.reduce((total, count) => total + count, 0);
}
