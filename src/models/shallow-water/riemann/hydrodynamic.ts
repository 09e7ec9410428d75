/* Hydrodynamic reconstruction (Caleffi and Valiani 2017, section 3.7). */
import { where } from '../../../tensor/ops.js';
import type { Tensor } from '../../../tensor/tensor.js';
import { Vector, isZero } from '../../../tensor/vector.js';
import { alternateDepths, specificEnergy } from '../steady-depth.js';
import { type Constants, type Water, nonNegative, safeDepth } from '../water.js';
import { type WetSolver, advected } from './fading.js';
import { hllcFlux } from './hllc.js';

/**
 * The water carried up a step with its discharge and head (eqs. 122 and 123). If its head is too
 * low for that, the step is a weir, and passes the critical flow of that head.
 */
function carriedUp(water: Water, step: Tensor, constants: Constants): Water {
  if (isZero(step)) return water;
  const { gravity } = constants;
  const { depth, velocity } = water;
  const discharge = depth.mul(velocity.x);
  const energy = nonNegative(specificEnergy(depth, velocity.x, gravity).sub(step.maximum(0)));
  const { subcritical, supercritical, isChoked } = alternateDepths(discharge, energy, gravity);
  const isFast = velocity.x.square().greater(depth.mul(gravity));
  const raised = where(isChoked, energy.mul(2 / 3), where(isFast, supercritical, subcritical));
  const safe = safeDepth(raised, constants);
  const critical = safe.mul(gravity).sqrt();
  const speed = where(
    isChoked,
    where(velocity.x.less(0), critical.neg(), critical),
    discharge.div(safe),
  );
  const isHigher = step.less(0);
  return {
    depth: where(isHigher, depth, raised),
    velocity: new Vector(where(isHigher, velocity.x, speed), velocity.y),
  };
}

/** HLL between the raised states, and the change in force on the way up (eqs. 120 and 121). */
export const hydrodynamic: WetSolver = ({ left, right, step }, constants) => {
  const raised = [carriedUp(left, step, constants), carriedUp(right, step.neg(), constants)];
  const { mass, normalLeft, normalRight } = hllcFlux(raised[0], raised[1], constants);
  return {
    mass,
    normalLeft: normalLeft.add(advected(left).sub(advected(raised[0]))),
    normalRight: normalRight.add(advected(right).sub(advected(raised[1]))),
  };
};
