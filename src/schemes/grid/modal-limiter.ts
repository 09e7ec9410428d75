/* What the means of the cells around say of the modes within one: a first guess, and bounds. */
import type { Axis } from '../../mesh/axis.js';
import { addN } from '../../tensor/ops.js';
import type { Operand, Tensor } from '../../tensor/tensor.js';
import { LEGENDRE, type LegendreBasis, type Modes } from './legendre.js';
import { cellBasis, integralOf, productOf, weightedChange, differences } from './polynomials.js';

/** For each cell, in the order of the lines: a field in the five cells around it along an axis. */
export type Around = (field: Tensor, axis: Axis) => Tensor[];

/**
 * Beyond a side, a field is mirrored with the sign that `reflection` gives, or else it goes on as
 * a parabola. `trust`, from 0 to 1, says which cells may shape that parabola.
 */
export function neighbours(
  reflection: (axis: Axis, side: number) => number | undefined = () => undefined,
  trust?: Tensor,
): Around {
  return (field, axis) => {
    const line = axis.fromCells(field);
    if (axis.isPeriodic) return axis.windows(axis.wrapped(line, 2), 5);
    const [before, after] = [0, 1].map((side) => {
      const inward = axis.inward(line, side, 3);
      const sign = reflection(axis, side);
      if (sign) return inward.slice(0, 2).map((value) => value.mul(sign));
      const [, second, third] = trust ? axis.inward(axis.fromCells(trust), side, 3) : [];
      return [
        [0, -3, 1],
        [0, -8, 3],
      ].map((weights) =>
        weightedChange(inward, weights, inward[0])
          .mul(second?.mul(third) ?? 1)
          .add(inward[0]),
      );
    });
    return axis.windows(axis.joined(before, line, after), 5);
  };
}

/** The modes of the quartics that have these means. */
export function modesFromMeans(
  basis: LegendreBasis,
  axes: readonly Axis[],
  means: Tensor,
  around: Around,
): Modes {
  const along = (field: Tensor, axis: Axis): Tensor[] => {
    const cells = around(field, axis);
    const amplitudes = [1, 2].map((power) => {
      const weights = cellBasis(-2, 5, 'averages').map(
        (each) => (2 * power + 1) * integralOf(productOf(each, LEGENDRE[power]), -0.5, 0.5),
      );
      return axis.toCells(weightedChange(cells, weights, cells[2]));
    });
    return [field, ...amplitudes];
  };
  return basis.powers.map((powers) =>
    axes.reduce((field, axis) => along(field, axis)[powers[axis.index]], means),
  );
}

/** The interval from zero to the minmod of the values. */
function agreedRange(values: Tensor[]): [low: Tensor, high: Tensor] {
  return [
    values.reduce((a, b) => a.maximum(b)).minimum(0),
    values.reduce((a, b) => a.minimum(b)).maximum(0),
  ];
}

/**
 * Cockburn and Shu's minmod limiter on the rise to each face. Where the curvature keeps its sign
 * the bounds are wider by half of it, which spares smooth extrema, and always by `allowance`.
 * `leniency` scales both. Unlike the test of a TVB limiter, this is continuous.
 */
export function limitedModes(
  basis: LegendreBasis,
  axes: readonly Axis[],
  modes: Modes,
  around: Around,
  { allowance, leniency = 1 }: { allowance: Operand; leniency?: Operand },
): Modes {
  const limited = [...modes];
  const sizes = axes.map((axis) => {
    const cells = around(modes[0], axis);
    const steps = differences(cells);
    const [concave, convex] = agreedRange(differences(steps));
    const slack = axis.toCells(convex.sub(concave)).mul(0.5).add(allowance).mul(leniency);
    const [low, high] = agreedRange(steps.slice(1, 3)).map((bound) => axis.toCells(bound));
    const [tilt, bend] = [1, 2].map((power) => basis.indexOf(axis.index, power));
    const [ahead, behind] = [1, -1].map((sign) =>
      modes[tilt].add(modes[bend]?.mul(sign) ?? 0).clipByValue(low.sub(slack), high.add(slack)),
    );
    limited[tilt] = bend < 0 ? ahead : ahead.add(behind).mul(0.5);
    if (bend >= 0) limited[bend] = ahead.sub(behind).mul(0.5);
    return limited[tilt].abs().add(slack);
  });
  const { twist } = basis;
  if (twist >= 0) limited[twist] = modes[twist].clipByValue(addN(sizes).neg(), addN(sizes));
  return limited;
}
