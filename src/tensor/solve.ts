/*
 * A sparse linear solve, as an op that may stand inside a time step. For tridiagonal lines:
 *
 *   const pattern = linePattern(size, [[0, 1, 2, 3], [4, 5, 6, 7]], { cyclic: true });
 *   const x = solve(pattern, [below, diagonal, above], right);
 *
 * Make a pattern once and use it for every solve, since it holds the solver's symbolic work.
 */
import { IndexTable } from './index-table.js';
import { Pattern } from './linear/pattern.js';
import { addN, gather, scatter } from './ops.js';
import { type Operand, type Tensor, asNumber, broadcast, define, uniform } from './tensor.js';

/**
 * Independent banded systems within a tensor of `size` elements. Each line lists its elements in
 * order. The coefficients run from `reach` places before an element to `reach` places after it;
 * those that point beyond the end of a line are ignored, unless it is cyclic. Elements on no line
 * are ignored too, and their solution is zero.
 */
export function linePattern(
  size: number,
  lines: readonly ArrayLike<number>[],
  { reach = 1, cyclic = false } = {},
): Pattern {
  const columns = Array.from({ length: 2 * reach + 1 }, (_, k) => {
    const indices = new Int32Array(size).fill(-1);
    for (const line of lines) {
      for (let i = 0; i < line.length; i++) {
        const at = i + k - reach;
        indices[line[i]] = line[cyclic ? (at + reach * line.length) % line.length : at] ?? -1;
      }
    }
    return new IndexTable(indices, size);
  });
  return new Pattern(columns);
}

/**
 * The x for which the pattern's matrix times x is `right`, to round-off. There is no pivoting, so
 * the diagonal must carry weight. If the residual stays large, all of x is NaN, and a run breaks
 * down. Results are repeatable, whatever the number of threads.
 */
export function solve(pattern: Pattern, coefficients: readonly Operand[], right: Operand): Tensor {
  const { size, columns } = pattern;
  if (coefficients.length !== columns.length)
    throw new RangeError(`This pattern takes ${columns.length} coefficients`);
  const args = [right, ...coefficients].map((arg) => asNumber(broadcast(arg, size)));
  if (uniform(args[0]).literal === 0) return args[0];
  if (size === 1) return args[0].div(multiply(pattern, args.slice(1), broadcast(1, 1)));
  return define({ op: 'solve', size, args, pattern });
}

/** The pattern's matrix times a vector. Coefficients that are undefined count as zero. */
export function multiply(
  { columns, size, isTransposed }: Pattern,
  coefficients: readonly (Tensor | undefined)[],
  x: Tensor,
): Tensor {
  const parts = columns.flatMap((table, k) => {
    const values = coefficients[k]?.mul(isTransposed ? x : gather(x, table));
    return values ? [{ values, table }] : [];
  });
  return isTransposed ? scatter(parts, size) : addN(parts.map(({ values }) => values));
}

/** A dx = db - dA x. */
export function solveTangent(x: Tensor, [ofRight, ...ofMatrix]: (Tensor | undefined)[]): Tensor {
  const pattern = x.definition.pattern!;
  const right = (ofRight ?? broadcast(0, x.size)).sub(multiply(pattern, ofMatrix, x));
  return solve(pattern, x.args.slice(1), right);
}

/** With Aᵀ y = x̄, the right side receives y, and the matrix -y xᵀ. */
export function solveAdjoint(x: Tensor, change: Tensor): Tensor[] {
  const pattern = x.definition.pattern!;
  const y = solve(pattern.transposed, x.args.slice(1), change);
  const [ofRow, ofColumn] = pattern.isTransposed ? [x, y] : [y, x];
  return [y, ...pattern.columns.map((table) => ofRow.mul(gather(ofColumn, table)).neg())];
}
