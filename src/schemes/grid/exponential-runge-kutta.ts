/*
 * Runge-Kutta steps that bear a stiff damping, and keep signs and steady states (Yang, Yang and
 * Xing 2021, eqs. 2.12 and 2.15). A field without damping gets a plain strong-stability method.
 */
import { addN } from '../../tensor/ops.js';
import { type State, mapValues } from '../../tensor/state.js';
import type { Tensor } from '../../tensor/tensor.js';

/** Each stage mixes the earlier ones by `shares`, and moves at the rate of the last by `reach`. */
export type Stages = readonly { shares: readonly number[]; reach: number }[];

export const EXPONENTIAL_STAGES = {
  2: [
    { shares: [1], reach: 1 },
    { shares: [0.5, 0.5], reach: 0.5 },
  ],
  3: [
    { shares: [1], reach: 0.7071933376925014 },
    { shares: [0.6686892933074404, 0.3313107066925596], reach: 0.4178047564915065 },
    {
      shares: [0.348741943025609, 0.2039576138780898, 0.4473004430963011],
      reach: 0.5640754637100439,
    },
  ],
} satisfies Record<number, Stages>;

/** The stages are means of Euler steps, none longer than this many steps. */
export function longestEulerStep(stages: Stages): number {
  return Math.max(...stages.map(({ shares, reach }) => reach / shares.at(-1)!));
}

/**
 * `evaluate` gives the rates at a share of the step, with the state as it has limited it.
 * `damping` holds μ, in 1/s, for the fields that are stiff.
 */
export function exponentialRungeKutta(
  stages: Stages,
  evaluate: (state: State, share: number) => { state: State; rates: State },
  start: State,
  dt: Tensor,
  damping: State,
): State {
  const earlier: State[] = [];
  const times = [0];
  return stages.reduce((stage, { shares, reach }, last) => {
    const { state, rates } = evaluate(stage, times[last]);
    earlier.push(state);
    times.push(shares.reduce((time, share, j) => time + share * times[j], reach));
    return mapValues(state, (value, name) => {
      const stiffness = dt.mul(damping[name] ?? 0);
      // Relative to the last stage, which is not always the latest. Any positive weight keeps signs
      // and steady states, so the exponent is capped where it would go on to overflow.
      const weights = shares.map((share, j) => {
        const lead = times[j] - times[last];
        const exponent = stiffness.mul(lead);
        return (lead > 0 ? exponent.minimum(1) : exponent).exp().mul(share);
      });
      const mixed = weights.map((weight, j) => earlier[j][name].sub(value).mul(weight));
      const change = addN([...mixed, rates[name]?.mul(dt.mul(reach)) ?? 0]);
      if (!damping[name]) return value.add(change);
      return value.add(change.mul(addN([...weights, stiffness.mul(reach)]).reciprocal()));
    });
  }, start);
}
