import { type State, mapValues } from '../tensor/state.js';
import { type Tensor, scalar } from '../tensor/tensor.js';

/** A system split into a part taken explicitly and a stiff part taken implicitly. */
export interface SplitSystem {
  /** Rates of change at a time into the step. A field that is left out does not change. */
  tendency(state: State, elapsed: Tensor): State;
  /** One backward Euler step of the stiff part. */
  relax(state: State, dt: Tensor): State;
}

export type TimeStepper = (system: SplitSystem, state: State, dt: Tensor) => State;

const START = scalar(0);

function moved(state: State, rates: State, dt: Tensor): State {
  return mapValues(state, (value, name) => value.add(dt.mul(rates[name] ?? 0)));
}

function difference(a: State, b: State): State {
  return mapValues(a, (value, name) => value.sub(b[name]));
}

/** First order. Its steady states do not depend on the step, however stiff the system. */
export const semiImplicitEuler: TimeStepper = ({ tendency, relax }, state, dt) =>
  relax(moved(state, tendency(state, START), dt), dt);

/** The mean of a state and two Euler steps from it: as stable as Heun's method, for steady flows. */
export const averagedEuler: TimeStepper = (system, state, dt) => {
  const twice = semiImplicitEuler(system, semiImplicitEuler(system, state, dt), dt);
  return mapValues(state, (value, name) => value.add(twice[name]).mul(0.5));
};

/** IMEX-SSP(3,2,2) of Pareschi and Russo (2005): second order in both parts. */
export const imexSsp322: TimeStepper = ({ tendency, relax }, state, dt) => {
  const half = dt.mul(0.5);
  const first = relax(state, half);
  const mirrored = mapValues(state, (value, name) => value.add(value.sub(first[name])));
  const second = relax(mirrored, half);
  const stiffChange = difference(second, mirrored);
  const secondRates = tendency(second, START);
  const predicted = mapValues(moved(state, secondRates, dt), (value, name) =>
    value.add(stiffChange[name]),
  );
  const third = relax(predicted, half);
  return moved(third, difference(tendency(third, dt), secondRates), half);
};
