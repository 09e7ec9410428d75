import { type State, mapValues } from '../tensor/state.js';
import { type Tensor, scalar } from '../tensor/tensor.js';

/** A system split into a part taken explicitly and a stiff part taken implicitly. */
export interface SplitSystem {
  /** Rates of change at a time into the step. A field that is left out does not change. */
  tendency(state: State, elapsed: Tensor): State;
  /** One step of the stiff part: backward Euler, unless the stepper asks for more. */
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

/**
 * First order. Its steady states do not depend on the step, however stiff the system. Forcing is
 * read in the middle of the step, so that a hydrograph delivers its volume.
 */
export const semiImplicitEuler: TimeStepper = ({ tendency, relax }, state, dt) =>
  relax(moved(state, tendency(state, dt.mul(0.5)), dt), dt);

/** The mean of a state and two Euler steps from it: as stable as Heun's method, for steady flows. */
export const averagedEuler: TimeStepper = (system, state, dt) => {
  const twice = semiImplicitEuler(system, semiImplicitEuler(system, state, dt), dt);
  return mapValues(state, (value, name) => value.add(twice[name]).mul(0.5));
};

/**
 * Heun's method with a whole implicit step after each stage. The stiff part is then only of first
 * order in time, but friction holds whatever it can hold; a second-order IMEX pair lets it creep.
 */
export const stoppingHeun: TimeStepper = ({ tendency, relax }, state, dt) => {
  const first = tendency(state, START);
  const second = tendency(relax(moved(state, first, dt), dt), dt);
  const mean = mapValues(first, (rate, name) => rate.add(second[name]).mul(0.5));
  return relax(moved(state, mean, dt), dt);
};

/** Strang's splitting. Second order if `relax` is, and if the tendency is that of the middle of the step. */
export const strang: TimeStepper = ({ tendency, relax }, state, dt) => {
  const half = dt.mul(0.5);
  const start = relax(state, half);
  return relax(moved(start, tendency(start, half), dt), half);
};

/**
 * IMEX-SSP(3,2,2) of Pareschi and Russo (2005), second order in both parts. The first tendency is
 * counted with the stiff part, and the last correction is relaxed too. That leaves the order as
 * it is, and keeps a balance between the two parts however stiff it is.
 */
export const imexSsp322: TimeStepper = ({ tendency, relax }, state, dt) => {
  const half = dt.mul(0.5);
  const firstRates = tendency(state, START);
  const stage = (from: State, rates = firstRates): State => relax(moved(from, rates, half), half);
  const plus = (change: State): State => mapValues(state, (value, name) => value.add(change[name]));
  const mirrored = plus(difference(state, stage(state)));
  const midway = plus(difference(stage(mirrored), mirrored));
  return stage(midway, tendency(stage(midway), dt));
};
