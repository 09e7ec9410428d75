import type { Edge } from '../../../mesh/edge.js';
import { type Tensor, scalar } from '../../../tensor/tensor.js';
import { Vector } from '../../../tensor/vector.js';
import { pickFields } from '../../pick-fields.js';
import { type Friction, uniformSpeed } from '../friction.js';
import type { InnerSide, Terrain } from '../reconstruction/sides.js';
import { type FaceFlux, hllcFlux } from '../riemann/hllc.js';
import { type Constants, type Water, nonNegative, safeDepth } from '../water.js';
import { movingAt, possibleInflow, withDepth, withInflow } from './characteristics.js';
import type { Boundary } from './group.js';
import type { Condition } from './settings.js';

export interface BoundaryFlow {
  boundary: Boundary;
  inside: Water;
  outside: Water;
  flux: FaceFlux;
}

/** `runoff` is what a catchment adds to the boundary's discharge. */
export function boundaryFlow(
  boundary: Boundary,
  side: InnerSide,
  time: Tensor,
  runoff: Tensor | undefined,
  terrain: Terrain,
): BoundaryFlow {
  const { edge, condition } = boundary;
  const { constants } = terrain;
  const inside = side.water;
  const flowWith = (outside: Water, flux = hllcFlux(inside, outside, constants)): BoundaryFlow => {
    return {
      boundary,
      inside,
      outside,
      flux: { ...flux, normalLeft: flux.normalLeft.add(side.thrust) },
    };
  };
  if (!condition) {
    const mirror = { ...inside, velocity: new Vector(inside.velocity.x.neg(), inside.velocity.y) };
    return flowWith(mirror, {
      ...hllcFlux(inside, mirror, constants),
      mass: scalar(0),
      tangential: scalar(0),
    });
  }

  const friction = pickFields(terrain.friction, (field) => edge.inside(field));
  const depth = condition.level
    ? nonNegative(condition.level.at(time).sub(side.bed))
    : condition.depth?.at(time);
  const share = (total: Tensor): Tensor =>
    shareByConveyance(total, edge, depth ?? inside.depth, side.bed, friction, constants);
  const carrying = (outflow: Tensor, at: Tensor): Water =>
    movingAt(at, outflow.div(safeDepth(at, constants)), inside);
  const discharge = condition.discharge?.at(time).add(runoff ?? 0) ?? runoff;

  if (condition.normalDepth) {
    const speed = uniformSpeed(
      friction,
      safeDepth(inside.depth, constants),
      condition.normalDepth.slope,
      constants.gravity,
    );
    return flowWith(movingAt(inside.depth, speed, inside));
  }
  if (condition.rating) {
    const wanted = share(ratedDischarge(condition.rating, meanLevel(side, edge, constants)));
    // A curve that asks for more than the water can give gets what it can.
    const most = inside.depth.mul(
      inside.velocity.x.abs().add(inside.depth.mul(constants.gravity).sqrt()),
    );
    return flowWith(carrying(wanted.minimum(most), inside.depth));
  }
  if (condition.nonReflecting)
    return flowWith(carrying(share(discharge ?? scalar(0)).neg(), depth!));
  if (!discharge) return flowWith(depth ? withDepth(depth, inside, constants) : inside);

  // The flux is that of the state outside, and not of a Riemann problem, so the discharge is exact.
  const inflow = possibleInflow(share(discharge), inside, constants);
  const outside = withInflow(inflow, depth, inside, constants);
  const pressureJump = outside.depth
    .square()
    .sub(inside.depth.square())
    .mul(constants.gravity.mul(0.5));
  const { x: advected, y: tangential } = outside.velocity.mul(inflow.neg());
  const normal = advected.add(pressureJump);
  return flowWith(outside, {
    mass: inflow.neg(),
    normalLeft: normal,
    normalRight: normal,
    tangential,
  });
}

/** An inlet shallower than this, in metres, takes its water near its lowest point. */
const DRY_INLET_DEPTH = 1e-3;

/** Discharge per unit length, in proportion to conveyance. It adds up to `total`, wet or dry. */
function shareByConveyance(
  total: Tensor,
  edge: Edge,
  depth: Tensor,
  bed: Tensor,
  friction: Friction,
  constants: Constants,
): Tensor {
  if (edge.length.size === 1) return total.div(edge.length);
  const wetted = depth.maximum(nonNegative(bed.min().sub(bed).add(DRY_INLET_DEPTH)));
  const mayNotFlow = friction.law === 'none' || friction.law === 'herschel-bulkley';
  const law: Friction = mayNotFlow ? { law: 'manning', n: scalar(1) } : friction;
  const conveyance = wetted.mul(
    uniformSpeed(law, safeDepth(wetted, constants), scalar(1), constants.gravity),
  );
  return conveyance.mul(total.div(conveyance.mul(edge.length).sum()));
}

/** Weighted by depth, so that dry banks do not count; the lowest bed if all is dry. */
function meanLevel({ water: { depth }, bed }: InnerSide, edge: Edge, constants: Constants): Tensor {
  const lowest = bed.min();
  const areas = depth.mul(edge.length);
  return bed
    .sub(lowest)
    .add(depth)
    .mul(areas)
    .sum()
    .div(safeDepth(areas.sum(), constants))
    .add(lowest);
}

function ratedDischarge(rating: NonNullable<Condition['rating']>, level: Tensor): Tensor {
  if ('at' in rating) return rating.at(level);
  return nonNegative(level.sub(rating.datum)).pow(rating.exponent).mul(rating.coefficient);
}
