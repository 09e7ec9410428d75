import type { Axis } from '../../../mesh/axis.js';
import type { End } from '../../../schemes/grid/ghosts.js';
import type { Point } from '../../../schemes/grid/law.js';
import { type Tensor, scalar } from '../../../tensor/tensor.js';
import { Vector } from '../../../tensor/vector.js';
import { type BoundaryFlow, boundaryFlow } from '../boundaries/flow.js';
import type { Boundary } from '../boundaries/group.js';
import type { Terrain } from '../reconstruction/sides.js';
import { type WaterLaw, velocityOf } from './law.js';

/** One side of a grid, under the same conditions as the schemes for any mesh. */
export function endOf(
  boundary: Boundary | undefined,
  axis: Axis,
  side: number,
  { law, terrain, datum }: { law: WaterLaw; terrain: Terrain; datum: Tensor },
): End {
  if (!boundary?.condition) return { kind: 'wall' };
  if (Object.keys(boundary.condition).length === 0) {
    // The surface goes on falling as friction asks, so that uniform flow stays uniform.
    return {
      kind: 'open',
      trend: (last) => ({
        depth: velocityOf(last).dot(axis.normal).mul(law.damping(last)).div(law.gravity).neg(),
      }),
    };
  }
  const outward = axis.normal.mul(side ? 1 : -1);
  const flowAt = (inside: Point): BoundaryFlow => {
    const water = { depth: inside.depth, velocity: velocityOf(inside).inFrameOf(outward) };
    const inner = { water, bed: inside.bed.add(datum), thrust: scalar(0) };
    return boundaryFlow(boundary, inner, inside.time, undefined, terrain);
  };
  return {
    kind: 'imposed',
    outside(inside) {
      const { depth, velocity } = flowAt(inside).outside;
      return law.stateOf(depth, velocity.outOfFrameOf(outward).mul(depth));
    },
    flux(inside) {
      const { mass, normalLeft, tangential } = flowAt(inside).flux;
      const pressure = inside.depth.square().mul(law.gravity.mul(0.5));
      const momentum = new Vector(normalLeft.add(pressure), tangential).outOfFrameOf(axis.normal);
      return law.stateOf(mass.mul(side ? 1 : -1), momentum);
    },
  };
}
