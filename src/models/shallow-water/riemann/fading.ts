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

export function fluxOf(
  { left, right }: Sides,
  { mass, imbalance, momentum }: Fluctuations,
): ReturnType<WetSolver> {
  const advected = ({ depth, velocity }: Water): Tensor => depth.mul(velocity.x.square());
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
    (part) =>
      where(
        share.greater(0),
        fallback[part].add(own[part].sub(fallback[part]).mul(share)),
        fallback[part],
      ),
  );
  const tangential = upwind(mass, sides.left.velocity.y, sides.right.velocity.y);
  return { mass, normalLeft, normalRight, tangential };
}
