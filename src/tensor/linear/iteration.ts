import { eliminate } from './elimination.js';
import { type Inverse, type Matrix, products } from './matrix.js';
import { type Coarsening, cycle } from './multigrid.js';
import { type Assignment, MEASURE, type Recorder, type Slot, type Steps } from './tape.js';

/** The largest backward error: the residual's 1-norm over that of the diagonal's terms. */
const TOLERANCE = { f32: 2e-6, f64: 1e-13 };
/** A residual this small has lost digits to underflow, and counts as none. */
const NEGLIGIBLE = { f32: 1e-30, f64: 1e-290 };
/** What one run of BiCGStab leaves of its right side. */
const REDUCTION = { f32: 5e-7, f64: 2e-14 };
const MOST_REFINEMENTS = 4;
const MOST_ITERATIONS = 50;

/**
 * Records a whole solve, which uses up `right`, and returns the solution's vector. It is refined
 * until its residual is round-off. If that fails, every unknown is NaN.
 */
export function recordSolve(
  tape: Recorder,
  matrix: Matrix,
  levels: readonly Coarsening[],
  right: Slot,
  size: number,
): Slot {
  const rows = [...matrix.keys()];
  const [solution, change] = [tape.vector(size), tape.vector(size)];
  const [error, scale, allowed] = [tape.scalar(), tape.scalar(), tape.scalar()];
  const [from, to] = levels.length ? [tape.vector(size), tape.vector(size)] : [right, change];
  const inverse = levels.length
    ? cycle(tape, matrix, levels, from, to)
    : eliminate(tape, matrix, from, to);
  const fill = (value: Slot): Steps => tape.each(rows, (i) => ({ to: solution + i, from: value }));
  tape.play(inverse.prepare, fill(tape.zero));
  const refine = (leaveIf: (small: Slot, large: Slot) => void): void => {
    if (levels.length) bicgstab(tape, matrix, { ...inverse, from, to }, right, change, size);
    else tape.play(inverse.apply);
    tape.play(
      tape.each(rows, (i) => ({
        to: solution + i,
        from: solution + i,
        minus: [change + i, tape.minusOne],
      })),
      tape.each(rows, (i) => ({
        to: right + i,
        from: right + i,
        minus: products(matrix, i, change),
      })),
      tape.total(error, rows, (i) => [right + i, tape.one], MEASURE),
      tape.total(scale, rows, (i) => [matrix.get(i)!.get(i)!, solution + i], MEASURE),
      tape.inTurn({
        to: allowed,
        from: tape.constant(NEGLIGIBLE),
        minus: [scale, tape.constant({ f32: -TOLERANCE.f32, f64: -TOLERANCE.f64 })],
      }),
    );
    leaveIf(error, allowed);
  };
  tape.repeat(MOST_REFINEMENTS, refine, fill(tape.constant(NaN)));
  return solution;
}

/**
 * BiCGStab (van der Vorst 1992), preconditioned on the right. An assignment can only subtract, so
 * `v` and `t` hold minus the usual products, and `alpha` and `omega` minus the usual lengths.
 * A division by zero gives zero, which restarts the recurrence.
 */
function bicgstab(
  tape: Recorder,
  matrix: Matrix,
  preconditioner: Inverse & { from: Slot; to: Slot },
  right: Slot,
  x: Slot,
  size: number,
): void {
  const rows = [...matrix.keys()];
  const { from, to: z } = preconditioner;
  const { one, minusOne } = tape;
  const [r, shadow, p, v, t] = Array.from({ length: 5 }, () => tape.vector(size));
  const [norm, left, rho, previous, alpha, omega, beta, above, below] = Array.from(
    { length: 9 },
    () => tape.scalar(),
  );
  const all = (assign: (i: number) => Assignment): Steps => tape.each(rows, assign);
  const dot = (to: Slot, a: Slot, b: Slot): Steps => tape.total(to, rows, (i) => [a + i, b + i]);
  const subtract = (target: Slot, factor: Slot, vector: Slot): Steps =>
    all((i) => ({ to: target + i, from: target + i, minus: [factor, vector + i] }));
  const multiply = all((i) => ({ to: t + i, minus: products(matrix, i, z) }));
  const measure = tape.total(left, rows, (i) => [r + i, one], MEASURE);
  const goal = tape.constant(REDUCTION);

  // Scaled to one, the squares in the dot products stay within the range of f32.
  tape.play(
    tape.total(norm, rows, (i) => [right + i, one], MEASURE),
    ...[r, shadow].map((vector) => all((i) => ({ to: vector + i, from: right + i, over: norm }))),
    ...[x, p, v].map((vector) => all((i) => ({ to: vector + i }))),
    tape.inTurn({ to: previous }, { to: alpha }, { to: omega }),
  );
  tape.repeat(MOST_ITERATIONS, (leaveIf) => {
    tape.play(
      dot(rho, shadow, r),
      tape.inTurn(
        { to: beta, from: rho, over: previous },
        { to: beta, minus: [beta, alpha], over: omega },
        { to: previous, from: rho },
      ),
      all((i) => ({ to: p + i, from: p + i, minus: [omega, v + i] })),
      all((i) => ({ to: p + i, from: r + i, minus: [beta, p + i] })),
      all((i) => ({ to: from + i, from: p + i })),
      preconditioner.apply,
      multiply,
      all((i) => ({ to: v + i, from: t + i })),
      dot(below, shadow, v),
      tape.inTurn({ to: alpha, from: rho, over: below }),
      subtract(x, alpha, z),
      subtract(r, alpha, v),
      measure,
    );
    leaveIf(left, goal);
    tape.play(
      all((i) => ({ to: from + i, from: r + i })),
      preconditioner.apply,
      multiply,
      dot(above, t, r),
      dot(below, t, t),
      tape.inTurn({ to: omega, from: above, over: below }),
      subtract(x, omega, z),
      subtract(r, omega, t),
      measure,
    );
    leaveIf(left, goal);
  });
  tape.play(all((i) => ({ to: x + i, minus: [x + i, norm], over: minusOne })));
}
