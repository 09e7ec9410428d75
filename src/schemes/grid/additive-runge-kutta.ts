/* ARK3(2)4L[2]SA of Kennedy and Carpenter, as in Wang, Shu, Yee and Sjögreen (2009, table 6). */
import { type State, mapValues } from '../../tensor/state.js';
import { type Tensor, scalar } from '../../tensor/tensor.js';
import { scaled } from './law.js';
import { type Tableau, type Tendency, movedBy } from './runge-kutta.js';

const DIAGONAL = 1767732205903 / 4055673282236;
const WEIGHTS = [
  1471266399579 / 7840856788654,
  -4482444167858 / 7529755066697,
  11266239266428 / 11593286722821,
  DIAGONAL,
];
const EXPLICIT: Tableau = [
  [2 * DIAGONAL],
  [5535828885825 / 10492691773637, 788022342437 / 10882634858940],
  [6485989280629 / 16251701735622, -4246266847089 / 9704473918619, 10755448449292 / 10357097424841],
];
/** Below the diagonal. */
const IMPLICIT: Tableau = [
  [DIAGONAL],
  [2746238789719 / 10658868560708, -640167445237 / 6845629431997],
  WEIGHTS.slice(0, -1),
];

/** The terms that are taken implicitly. Both methods give only the fields that those change. */
export interface StiffPart {
  rates(state: State): State;
  /** The root of Y = known + step · rates(Y). `nearby` is the stage before. */
  solve(known: State, step: Tensor, nearby: State): State;
}

/** One step of third order, L-stable in the stiff part. */
export function ark3(tendency: Tendency, stiff: StiffPart, state: State, dt: Tensor): State {
  const rates = [tendency(state, 0)];
  const changes = [scaled(stiff.rates(state), dt)];
  const moved = (explicit: readonly number[], implicit: readonly number[]): State =>
    movedBy(movedBy(state, rates, explicit, dt), changes, implicit, scalar(1));
  let stage = state;
  EXPLICIT.forEach((row, i) => {
    const known = moved(row, IMPLICIT[i]);
    const solved = stiff.solve(known, dt.mul(DIAGONAL), stage);
    // Evaluating the rates at the root would multiply its error by the stiffness.
    changes.push(mapValues(solved, (value, name) => value.sub(known[name]).mul(1 / DIAGONAL)));
    stage = { ...known, ...solved };
    const share = row.reduce((a, b) => a + b);
    rates.push(tendency(stage, share));
  });
  return moved(WEIGHTS, WEIGHTS);
}
