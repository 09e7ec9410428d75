/* Taylor series in space and time, carried through any formula of elementwise tensor ops. */
import { InputError } from '../../../errors.js';
import { isElementwise } from '../../../tensor/elementwise.js';
import { rebuild } from '../../../tensor/graph.js';
import { addN, where } from '../../../tensor/ops.js';
import { PARTIALS } from '../../../tensor/partials.js';
import { type Tensor, input, scalar } from '../../../tensor/tensor.js';
import { isZero } from '../../../tensor/vector.js';
import { range } from '../polynomials.js';

/** The coefficient of x^a t^n. */
export type Series = (a: number, n: number) => Tensor;

/**
 * The series of formulas in some variables. A coefficient is worked out when it is first asked for,
 * so a variable's series may rest on lower coefficients of the formulas themselves.
 */
export class Expansion {
  private readonly variables = new Map<Tensor, Series>();
  private readonly known = new Map<string, Tensor>();
  private readonly varying = new Map<Tensor, boolean>();

  /** What stands for this series in a formula. */
  variable(series: Series): Tensor {
    const symbol = input(1);
    this.variables.set(symbol, series);
    return symbol;
  }

  of(formula: Tensor): Series {
    return (a, n) => {
      if (!this.varies(formula)) return a + n ? scalar(0) : formula;
      const key = `${formula.id} ${a} ${n}`;
      if (!this.known.has(key)) this.known.set(key, this.coefficient(formula, a, n));
      return this.known.get(key)!;
    };
  }

  private varies(node: Tensor): boolean {
    if (!this.varying.has(node))
      this.varying.set(node, this.variables.has(node) || node.args.some((arg) => this.varies(arg)));
    return this.varying.get(node)!;
  }

  private coefficient(node: Tensor, a: number, n: number): Tensor {
    const given = this.variables.get(node);
    if (given) return given(a, n);
    const { op } = node;
    if (!isElementwise(op))
      throw new InputError(`ader needs formulas that work place by place, not "${op}"; use weno5`);
    const args = node.args.map((arg) => this.of(arg));
    const [first, second, third] = args;
    if (a + n === 0 || ['add', 'sub', 'neg'].includes(op))
      return rebuild(
        node,
        args.map((arg) => arg(a, n)),
      );
    if (op === 'where') return where(first(0, 0), second(a, n), third(a, n));

    /** A coefficient of the product of two series, with each term of the first weighed. */
    const product = (
      left: Series,
      right: Series,
      weight: (b: number, m: number) => number,
    ): Tensor =>
      addN(
        range(0, a + 1).flatMap((b) =>
          range(0, n + 1).map((m) =>
            weight(b, m) === 0 || isZero(left(b, m))
              ? 0
              : left(b, m)
                  .mul(right(a - b, n - m))
                  .mul(weight(b, m)),
          ),
        ),
      );
    if (op === 'mul') return product(first, second, () => 1);
    if (op === 'div') {
      const lower = product(second, this.of(node), (b, m) => +(b + m > 0));
      return first(a, n).sub(lower).mul(second(0, 0).reciprocal());
    }
    // The chain rule along a ray from the origin, on which each term grows with its degree.
    return addN(
      (PARTIALS[op] ?? []).map((partial, position) => {
        if (!partial || !this.varies(node.args[position])) return 0;
        const slope = partial(scalar(1), node, node.args[0], node.args[1]);
        return product(args[position], this.of(slope), (b, m) => (b + m) / (a + n));
      }),
    );
  }
}
