/*
 * Transport of a mixture, from the fluxes of clear water. With w = level - bed and the volume
 * D = γ² w, the equations of Langham et al. for steep terrain read
 *
 *   (ρ D u)_t + ∇·(ρ D u u) = -(γ² I - ∇b ∇b) (∇(ρ g w²/2) + ρ g w ∇b) + ...
 *
 * The bracket on the right is the force on shallow water of depth w. So its Riemann solvers serve,
 * with their balance and their wet fronts, and on gentle slopes γ is the literal 1.
 */
import type { FaceSet } from '../../mesh/mesh.js';
import { faceMean } from '../../schemes/face-mean.js';
import type { Limiter } from '../../schemes/limiters.js';
import { where } from '../../tensor/ops.js';
import type { State } from '../../tensor/state.js';
import { type Tensor, scalar } from '../../tensor/tensor.js';
import { Vector, isZero } from '../../tensor/vector.js';
import type { BoundaryFlow } from '../shallow-water/boundaries/flow.js';
import type { Boundary } from '../shallow-water/boundaries/group.js';
import { concentrationOnFaces } from '../shallow-water/carried.js';
import { type Domain, type Flow, type InteriorFlow, boundaryGains } from '../shallow-water/flow.js';
import { DRY_FACE, type FaceFlux } from '../shallow-water/riemann/hllc.js';
import type { Water } from '../shallow-water/water.js';
import { gainOf } from './accounts.js';
import { type Column, type Material, heavinessOf } from './column.js';

/** γ² along a boundary: one number, so that a given discharge stays exact. */
export function spreadAlong({ edge }: Boundary, stretch: Tensor): Tensor {
  return stretch.literal === 1 ? stretch : edge.inside(stretch.square()).mean();
}

export interface Transported {
  domain: Domain;
  material: Material;
  flow: Flow;
  column: Column;
  slope: Vector;
  limiter?: Limiter;
  viscosity?: Tensor;
  /** The solid fraction outside a boundary, if it is not that inside. */
  inflowFraction(boundary: Boundary): Tensor | undefined;
}

/** What passes a face: volume, and the make-up of the side that it comes from. */
interface Passage {
  spread: Tensor;
  fractions: Tensor[];
  heaviness: Tensor;
  velocity: Vector;
}

/** The rates of change of the state, and of the ledgers' gains. */
export function transportRates(parts: Transported): State {
  const { domain, material, flow, column, slope, limiter } = parts;
  const classes = Object.entries(material.classes);
  const passage = (
    mass: Tensor,
    spread: Tensor,
    pairs: Tensor[][],
    [left, right]: Water[],
  ): Passage => {
    const upstream = (a: Tensor, b: Tensor): Tensor => where(mass.greater(0), a, b);
    const fractions = pairs.map(([a, b]) => upstream(a, b));
    const velocity = new Vector(
      upstream(left.velocity.x, right.velocity.x),
      upstream(left.velocity.y, right.velocity.y),
    );
    return { spread, fractions, heaviness: heavinessOf(material, fractions), velocity };
  };
  const mean = (face: FaceSet, field: Tensor): Tensor =>
    field.literal === undefined ? faceMean(face, field) : field;
  const inner = ({ face, flux, sides }: InteriorFlow): Passage =>
    passage(
      flux.mass,
      mean(face, column.stretch.square()),
      column.fractions.map((fraction) => concentrationOnFaces(domain, limiter, fraction)(face)),
      [sides.left, sides.right],
    );
  const outer = ({ boundary, flux, inside, outside }: BoundaryFlow): Passage => {
    const fed = parts.inflowFraction(boundary);
    const pairs = classes.map(([, { share }], i) => {
      const own = boundary.edge.inside(column.fractions[i]);
      return [own, fed?.mul(boundary.edge.inside(share)) ?? own];
    });
    return passage(flux.mass, spreadAlong(boundary, column.stretch), pairs, [inside, outside]);
  };

  const loss = domain.area.reciprocal().neg();
  const rates: Record<string, Tensor> = {};
  const carry = (field: string, ledger: string, content: (through: Passage) => Tensor): void => {
    const carried = (mass: Tensor, through: Passage): Tensor =>
      mass.mul(through.spread).mul(content(through));
    const leaving = (at: BoundaryFlow): Tensor => carried(at.flux.mass, outer(at));
    rates[field] = domain
      .outflow(flow, (at) => carried(at.flux.mass, inner(at)), leaving)
      .mul(loss);
    Object.assign(rates, boundaryGains(flow, gainOf(ledger), leaving));
  };
  carry('volume', 'mixture', () => scalar(1));
  classes.forEach(([ledger, { name }], i) => carry(name, ledger, ({ fractions }) => fractions[i]));

  const withFluxes = (
    interior: (at: InteriorFlow) => FaceFlux,
    edge: (at: BoundaryFlow) => FaceFlux,
  ): Flow => ({
    ...flow,
    interior: flow.interior.map((at) => ({ ...at, flux: interior(at) })),
    edges: flow.edges.map((at) => ({ ...at, flux: edge(at) })),
  });
  const advection = domain.momentumOutflow(
    withFluxes(
      (at) => advected(at.flux, inner(at)),
      (at) => advected(at.flux, outer(at)),
    ),
    parts.viscosity?.mul(column.heaviness).mul(column.stretch.square()),
  );
  const pressure = domain.momentumOutflow(
    withFluxes(
      (at) => pressing(at, inner(at), parts),
      (at) => {
        const own = at.boundary.edge.inside(column.heaviness);
        return normalFlux(at.flux, [
          remainder(at.flux.normalLeft, at.flux, outer(at)).mul(own),
          scalar(0),
        ]);
      },
    ),
  );
  const onBed = isZero(slope.x)
    ? pressure
    : pressure.mul(column.stretch.square()).sub(slope.mul(slope.dot(pressure)));
  const momentum = advection.add(onBed).mul(loss);
  return { ...rates, qx: momentum.x, qy: momentum.y };
}

function advected({ mass }: FaceFlux, { spread, heaviness, velocity }: Passage): FaceFlux {
  const { x, y } = velocity.mul(mass.mul(spread).mul(heaviness));
  return { mass, normalLeft: x, normalRight: x, tangential: y };
}

/** A momentum flux without what the water carries: pressure, thrust and the solver's dissipation. */
function remainder(normal: Tensor, { mass }: FaceFlux, { velocity }: Passage): Tensor {
  return normal.sub(mass.mul(velocity.x));
}

function normalFlux({ mass }: FaceFlux, [normalLeft, normalRight]: Tensor[]): FaceFlux {
  return { mass, normalLeft, normalRight, tangential: scalar(0) };
}

/** One density serves both sides, so momentum is conserved. Each side leaves out its own pressure. */
function pressing(
  { face, flux }: InteriorFlow,
  through: Passage,
  { column, material }: Transported,
): FaceFlux {
  const depths = [face.left(column.depth), face.right(column.depth)];
  const own = [face.left(column.heaviness), face.right(column.heaviness)];
  const shared = own[1]
    .sub(own[0])
    .mul(depths[1])
    .div(depths[0].add(depths[1]).add(DRY_FACE))
    .add(own[0]);
  return normalFlux(
    flux,
    [flux.normalLeft, flux.normalRight].map((normal, i) =>
      remainder(normal, flux, through)
        .mul(shared)
        .add(shared.sub(own[i]).mul(depths[i].square()).mul(material.constants.gravity.mul(0.5))),
    ),
  );
}
