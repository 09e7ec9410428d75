import { z } from 'zod';
import { Edge } from '../../mesh/edge.js';
import { minmod } from '../../schemes/minmod.js';
import { newtonRoot, where } from '../../tensor/ops.js';
import { TINY, type Tensor, scalar } from '../../tensor/tensor.js';
import { Vector } from '../../tensor/vector.js';
import { type Bound, NON_NEGATIVE, series } from '../declare.js';
import { section } from '../section.js';
import type { ModelContext } from '../model.js';
import { type FaceFlux, hllcFlux } from './hllc.js';
import { feedShape } from './sediment/settings.js';
import { type Constants, type Water, atFace, nonNegative, safeDepth } from './water.js';

const conditionSchema = section({
  discharge: series({
    description: 'Discharge into the domain',
    unit: 'm3/s',
    unitPerWidth: 'm2/s',
  }).optional(),
  level: series({ description: 'Water level', unit: 'm' }).optional(),
  depth: series({ description: 'Water depth', unit: 'm', limits: NON_NEGATIVE }).optional(),
  ...feedShape,
}).refine(
  ({ discharge, level, depth }) => (discharge || level || depth) && !(level && depth),
  'give a discharge, a level or a depth; a supercritical inflow takes a discharge and one of the other two',
);

export const boundarySchema = z.union([z.enum(['wall', 'open', 'periodic']), conditionSchema], {
  error: 'expected wall, open, periodic, { discharge: }, { level: } or { depth: }',
});

export type Condition = Partial<Bound<z.output<typeof conditionSchema>>>;

/** A stretch of the mesh's edge. Walls have no name and no condition; `open` imposes nothing. */
export interface Boundary {
  edge: Edge;
  name?: string;
  condition?: Condition;
}

export function groupBoundaries(
  given: Record<string, Bound<z.output<typeof boundarySchema>>>,
  { mesh, error }: ModelContext,
): Boundary[] {
  const boundaries: Boundary[] = [];
  for (const [name, condition] of Object.entries(given)) {
    if (!mesh.boundaryNames.includes(name)) {
      const known = mesh.boundaryNames.join(', ') || 'none';
      throw error(['boundaries', name], `the mesh has no boundary "${name}"; it has ${known}`);
    }
    if (condition === 'periodic' && !mesh.grid)
      throw error(['boundaries', name], 'only a grid can be periodic');
    if (condition === 'wall' || condition === 'periodic') continue;
    const faces = mesh.boundaryFaces.filter((face) => face.name === name);
    if (faces.length === 0) throw error(['boundaries', name], 'no cell touches this boundary');
    boundaries.push({
      edge: new Edge(mesh, faces),
      name,
      condition: condition === 'open' ? {} : condition,
    });
  }
  const walls = mesh.boundaryFaces.filter(
    (face) => !boundaries.some(({ name }) => name === face.name),
  );
  return walls.length ? [...boundaries, { edge: new Edge(mesh, walls) }] : boundaries;
}

export interface BoundaryFlow {
  boundary: Boundary;
  inside: Water;
  outside: Water;
  flux: FaceFlux;
}

export function boundaryFlow(
  boundary: Boundary,
  water: Water,
  bed: Tensor,
  time: Tensor,
  constants: Constants,
): BoundaryFlow {
  const { edge, condition } = boundary;
  const inside = atFace(water, (field) => edge.inside(field), edge.normal);
  if (!condition) {
    const outside = { ...inside, velocity: new Vector(inside.velocity.x.neg(), inside.velocity.y) };
    const flux = {
      ...hllcFlux(inside, outside, constants),
      mass: scalar(0),
      tangential: scalar(0),
    };
    return { boundary, inside, outside, flux };
  }

  // The slope that bed and surface share goes on past the edge, so uniform flow stays uniform.
  const bedJump = edge.extrapolatedJump(bed);
  const slope = minmod(bedJump, edge.extrapolatedJump(water.depth).add(bedJump));
  const faceBed = edge.inside(bed).add(slope.mul(0.5));
  const depth = condition.level
    ? nonNegative(condition.level.at(time).sub(faceBed))
    : condition.depth?.at(time);

  let outside = inside;
  let flux: FaceFlux;
  if (condition.discharge) {
    const inflow = shareInflow(condition.discharge.at(time), edge, depth ?? inside.depth, faceBed);
    ({ outside, flux } = imposeInflow(inflow, inside, depth, constants));
  } else {
    if (depth) outside = imposeDepth(depth, inside, constants);
    flux = hllcFlux(inside, outside, constants);
  }
  const thrust = inside.depth.mul(slope).mul(constants.gravity.mul(0.5));
  return { boundary, inside, outside, flux: { ...flux, normalLeft: flux.normalLeft.add(thrust) } };
}

/** The Riemann invariant that leaves the domain. */
function outgoingInvariant({ depth, velocity }: Water, { gravity }: Constants): Tensor {
  return velocity.x.add(depth.mul(gravity).sqrt().mul(2));
}

function imposeDepth(depth: Tensor, inside: Water, constants: Constants): Water {
  const celerity = depth.mul(constants.gravity).sqrt();
  // A depth alone cannot drive more than a critical inflow.
  const speed = outgoingInvariant(inside, constants).sub(celerity.mul(2)).maximum(celerity.neg());
  return { depth, velocity: new Vector(speed, where(speed.less(0), 0, inside.velocity.y)) };
}

/** An inlet shallower than this, in metres, takes its water near its lowest point. */
const DRY_INLET_DEPTH = 1e-3;

/** Inflow per unit length, in proportion to conveyance. It adds up to `total`, wet or dry. */
function shareInflow(total: Tensor, edge: Edge, depth: Tensor, bed: Tensor): Tensor {
  if (edge.length.size === 1) return total.div(edge.length);
  const puddle = nonNegative(bed.min().sub(bed).add(DRY_INLET_DEPTH));
  const conveyance = depth.maximum(puddle).pow(5 / 3);
  return conveyance.mul(total.div(conveyance.mul(edge.length).sum()));
}

/** Water can be drawn out at no more than this share of the critical discharge. */
const LARGEST_DRAW = 0.9;

function imposeInflow(
  wanted: Tensor,
  inside: Water,
  givenDepth: Tensor | undefined,
  constants: Constants,
): { outside: Water; flux: FaceFlux } {
  const { gravity } = constants;
  const invariant = nonNegative(outgoingInvariant(inside, constants));
  const inflow = wanted.maximum(
    invariant
      .pow(3)
      .mul(-LARGEST_DRAW / 27)
      .div(gravity),
  );
  const depth = givenDepth ?? inflowCelerity(inflow, invariant, gravity).square().div(gravity);
  const speed = inflow.neg().div(safeDepth(depth, constants));
  const across = where(inflow.greater(0), 0, inside.velocity.y);
  const pressureJump = depth.square().sub(inside.depth.square()).mul(gravity.mul(0.5));
  const normal = pressureJump.sub(inflow.mul(speed));
  return {
    outside: { depth, velocity: new Vector(speed, across) },
    flux: {
      mass: inflow.neg(),
      normalLeft: normal,
      normalRight: normal,
      tangential: inflow.neg().mul(across),
    },
  };
}

/** The wave speed that carries `inflow` and keeps the invariant, or the critical one if larger. */
function inflowCelerity(inflow: Tensor, invariant: Tensor, gravity: Tensor): Tensor {
  const load = inflow.mul(gravity);
  const critical = nonNegative(load).pow(1 / 3);
  const guess = invariant
    .mul(0.5)
    .maximum(critical)
    .add(TINY ** (1 / 4));
  const root = newtonRoot(
    (celerity) => {
      const inverse = celerity.maximum(guess.stopGradient().mul(0.5)).reciprocal();
      const speed = load.mul(inverse.square());
      return {
        value: celerity.mul(2).sub(speed).sub(invariant),
        slope: speed.mul(inverse).mul(2).add(2),
      };
    },
    guess,
    5,
  );
  return root.maximum(critical);
}
