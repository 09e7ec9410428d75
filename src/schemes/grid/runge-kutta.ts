import { addN } from '../../tensor/ops.js';
import { type State, mapValues } from '../../tensor/state.js';
import type { Tensor } from '../../tensor/tensor.js';
import { integralOf, lagrangeBasis, range } from './polynomials.js';

/** Row i weighs the rates of the stages before stage i + 1; the last row ends the step. */
export type Tableau = readonly (readonly number[])[];

export const TABLEAUX = {
  /** Shu and Osher (1988). */
  'ssp-rk3': [[1], [1 / 4, 1 / 4], [1 / 6, 1 / 6, 2 / 3]],
  rk4: [[1 / 2], [0, 1 / 2], [0, 0, 1], [1 / 6, 1 / 3, 1 / 3, 1 / 6]],
} satisfies Record<string, Tableau>;

/**
 * Deferred correction on Gauss-Lobatto nodes, up to order 6. An Euler guess at every node is
 * corrected by the collocation rule, and each sweep gains one order.
 */
export function deferredCorrection(order: number): Tableau {
  const inner = order > 4 ? [0.5 - Math.sqrt(0.05), 0.5 + Math.sqrt(0.05)] : [0.5];
  const nodes = [...inner, 1];
  const basis = lagrangeBasis([0, ...nodes]);
  const sweep = (earlier: number): number[][] =>
    nodes.map((node) => {
      const [first, ...rest] = basis.map((each) => integralOf(each, 0, node));
      return [first, ...Array<number>(earlier * nodes.length).fill(0), ...rest];
    });
  const corrections = range(0, order - 2).flatMap(sweep);
  return [...nodes.map((node) => [node]), ...corrections, sweep(order - 2).at(-1)!];
}

export type StepperName = keyof typeof TABLEAUX | 'deferred-correction';

export function tableauOf(name: StepperName, order: number): Tableau {
  return name === 'deferred-correction' ? deferredCorrection(order) : TABLEAUX[name];
}

/** Rates of change at a share of the step. A field that is left out does not change. */
export type Tendency = (state: State, share: number) => State;

/** The state after `dt` at a weighted sum of rates. */
export function movedBy(
  state: State,
  rates: readonly State[],
  weights: readonly number[],
  dt: Tensor,
): State {
  return mapValues(state, (value, name) =>
    value.add(addN(weights.map((weight, i) => rates[i][name]?.mul(weight) ?? 0)).mul(dt)),
  );
}

export function rungeKutta(tableau: Tableau, tendency: Tendency, state: State, dt: Tensor): State {
  const rates: State[] = [];
  let [stage, share] = [state, 0];
  for (const row of tableau) {
    rates.push(tendency(stage, share));
    [stage, share] = [movedBy(state, rates, row, dt), row.reduce((a, b) => a + b)];
  }
  return stage;
}
