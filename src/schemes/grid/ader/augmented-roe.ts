/* The augmented Roe solver, in which a step in the bed is a standing wave (Navas-Montilla 2015). */
import type { State } from '../../../tensor/state.js';
import { TINY } from '../../../tensor/tensor.js';
import type { Vector } from '../../../tensor/vector.js';
import { type SteadyLaw, unknownsOf } from '../equilibria.js';
import { type Point, differenceOf, raised, scaled, strengthOf, sumOf, superposed } from '../law.js';
import type { Trace } from './predictor.js';

/** A wave below this share of the fastest at its face goes both ways, so the cost is continuous. */
const SLOW_WAVE = 0.02;

/** The integral of S over the step between two states. */
function thrustBetween(law: SteadyLaw, left: Point, right: Point, normal: Vector): State {
  if (!law.perSlope || left.bed === right.bed) return {};
  if (law.stepThrust) return law.stepThrust(left, right);
  const [ofLeft, ofRight] = [
    [left, right],
    [right, left],
  ].map(([from, to]) => {
    const steady = law.steadyFlows?.(from, [to.bed])[0].points[0];
    return steady
      ? differenceOf(law.flux(steady, normal), law.flux(from, normal))
      : scaled(law.perSlope!(from, normal), to.bed.sub(from.bed));
  });
  return scaled(differenceOf(ofLeft, ofRight), 0.5);
}

/**
 * The mean over the step of the flux that leaves the left cell, and of the thrust that the right
 * one gets besides. The problems for all derivatives in time share one linearisation (eqs. 5.115
 * and 5.121), so their sum is solved at once.
 */
export function augmentedRoe(
  law: SteadyLaw,
  left: Trace,
  right: Trace,
  normal: Vector,
): { flux: State; thrust: State } {
  const thrust = unknownsOf(law, thrustBetween(law, left.mean, right.mean, normal));
  const imbalance = differenceOf(differenceOf(right.flux, left.flux), thrust);
  const jump = differenceOf(raised(law, right.mean), raised(law, left.mean));
  const [ofLeft, waves, ofRight] = [
    [left, left],
    [left, right],
    [right, right],
  ].map(([a, b]) => law.waves!(a.start, b.start, normal));
  const slow = law
    .fastest(left.start, normal)
    .maximum(law.fastest(right.start, normal))
    .mul(SLOW_WAVE)
    .add(TINY ** 0.5);
  const strengths = waves.map((wave, k) => {
    const leftward = wave.speed.div(slow).clipByValue(-1, 1).mul(-0.5).add(0.5);
    // A jump across which the speed rises through zero must open into a fan.
    const fan = ofLeft[k].speed.neg().minimum(ofRight[k].speed).maximum(0);
    return strengthOf(wave, imbalance).mul(leftward).sub(strengthOf(wave, jump).mul(fan).mul(0.5));
  });
  return { flux: sumOf(left.flux, superposed(law, waves, strengths)), thrust };
}
