import { SIDES } from '../../../mesh/largest-around.js';
import { sumOnCells } from '../../../mesh/mesh.js';
import type { Tensor } from '../../../tensor/tensor.js';
import { Vector } from '../../../tensor/vector.js';
import { isImposed } from '../boundaries/group.js';
import type { Domain } from '../flow.js';
import { type Water, fastestWave, safeDepth } from '../water.js';
import { type Slopes, muscl } from './muscl.js';
import type { Reconstruction } from './sides.js';

/** Mass and both momenta that one side of a face carries along the normal. */
function ownFluxes({ depth, velocity }: Water, thrust: Tensor, normal: Vector): Tensor[] {
  const mass = depth.mul(velocity.x);
  const { x, y } = velocity.mul(mass).add(new Vector(thrust, 0)).outOfFrameOf(normal);
  return [mass, x, y];
}

/**
 * Hancock's predictor (Deng, Li, Sun and Wu 2013, eq. 2.8): each cell moves on by the fluxes of its
 * own face values, with no Riemann problem, and keeps its slopes.
 */
export function predicted(
  slopes: Slopes,
  { mesh, boundaries, area, constants }: Domain,
  lead: Tensor,
  rise: Tensor,
): Reconstruction {
  return (water, bed, terrain) => {
    const now = muscl(slopes)(water, bed, terrain);
    const inner = mesh.faces.map((face) => {
      const sides = now.interior(face);
      const fluxes = SIDES.map((side) =>
        ownFluxes(sides[side], sides[`${side}Thrust`], face.normal),
      );
      return (k: number) =>
        face.toCells(fluxes[0][k].mul(face.length), fluxes[1][k].mul(face.length).neg());
    });
    const outer = boundaries.map((boundary) => {
      const { edge } = boundary;
      const side = now.boundary(edge, isImposed(boundary));
      const fluxes = ownFluxes(side.water, side.thrust, edge.normal);
      return (k: number) => [edge.toCells(fluxes[k].mul(edge.length))];
    });
    const [lost, ...slowed] = [0, 1, 2].map((k) =>
      sumOnCells(
        mesh,
        [...inner, ...outer].flatMap((terms) => terms(k)),
      ).mul(lead.div(area)),
    );
    const change = rise.mul(lead).sub(lost);
    // A cell that would lose more than half its water is at a front, where accuracy is not at stake.
    const depth = water.depth.add(change.maximum(water.depth.mul(-0.5)));
    const deceleration = new Vector(slowed[0], slowed[1])
      .add(water.velocity.mul(change))
      .mul(safeDepth(depth, constants).reciprocal());
    // On a slope, a thin sheet could gain more speed than the step was chosen for.
    const excess = deceleration.norm().div(fastestWave(water, constants)).maximum(1);
    const later = { depth, velocity: water.velocity.sub(deceleration.mul(excess.reciprocal())) };
    return muscl(slopes, water)(later, bed, terrain);
  };
}
