/** A line of a loop body, which may name earlier lines by their positions. */
interface Linked {
  kind: string;
  operand?: number;
  operands?: number[];
}

export function operandsOf({ operand, operands }: Linked): number[] {
  return operands ?? (operand === undefined ? [] : [operand]);
}

/** The same line in another body, where `move` says what stands for each of its operands. */
export function withOperands<Line extends Linked>(
  line: Line,
  move: (position: number) => number,
): Line {
  if (line.operands) return { ...line, operands: line.operands.map((each) => move(each)) };
  return line.operand === undefined ? line : { ...line, operand: move(line.operand) };
}
