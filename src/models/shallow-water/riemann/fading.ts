/* Solvers that need well-covered beds give way to a robust one elsewhere, without a jump. */
import { where } from '../../../tensor/ops.js';
import type { Tensor } from '../../../tensor/tensor.js';
import type { Sides } from '../reconstruction/sides.js';
import { type Constants, type Water, ramp, safeDepth, shallowness } from '../water.js';
import { type FaceFlux, upwind } from './hllc.js';

export type WetSolver = (sides: Sides, constants: Constants) => Omit<FaceFlux, 'tangential'>;

/** What the waves of a face carry into its cells. */
export interface Fluctuations {
  /** The part of the jump in discharge that goes left. */
  mass: Tensor;
  /** The jump in momentum flux that the bed leaves unbalanced, and the part of it that goes left. */
  imbalance: Tensor;
  momentum: Tensor;
}

/** The momentum that water carries through a face by its own motion. */
export function advected({ depth, velocity }: Water): Tensor {
  return depth.mul(velocity.x.square());
}

export function fluxOf(
  { left, right }: Sides,
  { mass, imbalance, momentum }: Fluctuations,
): ReturnType<WetSolver> {
  return {
    mass: left.depth.mul(left.velocity.x).add(mass),
    normalLeft: advected(left).add(momentum),
    normalRight: advected(right).sub(imbalance.sub(momentum)),
  };
}

/** How far such a solver can be trusted to keep depths positive: 1 fully, 0 not at all. */
function trust({ left, right, step }: Sides, constants: Constants): Tensor {
  const [shallower, deeper] = [left.depth.minimum(right.depth), left.depth.maximum(right.depth)];
  const covered = ramp(step.abs().mul(shallowness(left, right)).mul(-1).add(2.25));
  const wet = ramp(shallower.div(safeDepth(deeper.mul(0.01), constants)).sub(1));
  const [cL, cR] = [left, right].map(({ depth }) =>
    safeDepth(depth, constants).mul(constants.gravity).sqrt(),
  );
  const unbroken = ramp(left.velocity.x.sub(right.velocity.x).div(cL.add(cR)).mul(4).add(4));
  return covered.mul(wet).mul(unbroken);
}

/** `own` counts by its share, and where it has none it need not even be finite. */
export function faded(own: Tensor, fallback: Tensor, share: Tensor): Tensor {
  return where(share.greater(0), fallback.add(own.sub(fallback).mul(share)), fallback);
}

/** The flux of `solver`, fading to `fallback` at shorelines, fronts and dry steps. */
export function fadingFlux(
  solver: WetSolver,
  sides: Sides,
  fallback: FaceFlux,
  constants: Constants,
): FaceFlux {
  const own = solver(sides, constants);
  const share = trust(sides, constants);
  const [mass, normalLeft, normalRight] = (['mass', 'normalLeft', 'normalRight'] as const).map(
    (part) => faded(own[part], fallback[part], share),
  );
  const tangential = upwind(mass, sides.left.velocity.y, sides.right.velocity.y);
  return { mass, normalLeft, normalRight, tangential };
}
