import { where } from '../../../tensor/ops.js';
import type { State } from '../../../tensor/state.js';
import { TINY, type Tensor } from '../../../tensor/tensor.js';
import type { Vector } from '../../../tensor/vector.js';
import { pickFields } from '../../pick-fields.js';
import type { BoundaryFlow } from '../boundaries/flow.js';
import { type Domain, type Flow, type InteriorFlow, boundaryGains } from '../flow.js';
import { FADING_SHARE } from '../reconstruction/sides.js';
import { upwind } from '../riemann/hllc.js';
import { type Water, safeDepth } from '../water.js';
import { type Bedding, bedloadCapacity, depositionVelocity, erosionRate } from './closures.js';

export const sedimentGain = (boundary: string): string => `sediment through ${boundary}`;

const DISPLACED_WATER = 'water displaced by the accelerated bed';

/**
 * The Exner equation with bedload, and suspended load that is eroded from the bed and settles on
 * it. The state holds `bed` and, with suspension, `suspended`: mass per unit area.
 */
export class MobileBed {
  /** Mass of grains in a unit volume of bed. */
  private readonly bulkDensity: Tensor;

  constructor(
    private readonly domain: Domain,
    private readonly bedding: Bedding,
    private readonly firstBed: Tensor,
  ) {
    const { density, porosity } = bedding.sediment;
    this.bulkDensity = density.mul(porosity.neg().add(1));
  }

  get waterGains(): Record<string, string> {
    return this.bedding.sediment.morphologicalFactor
      ? { morphologicalFactor: DISPLACED_WATER }
      : {};
  }

  /** Rates of change by transport. With `frozen`, the bed stays as it is. */
  tendency(state: State, flow: Flow, time: Tensor, frozen: boolean): State {
    const { domain, bedding } = this;
    const { bedload, suspended, density } = bedding.sediment;
    const inverseArea = domain.area.reciprocal().neg();
    const rates: Record<string, Tensor> = {};
    const edgeFluxes: ((at: BoundaryFlow) => Tensor)[] = [];
    if (suspended) {
      const concentration = state.suspended.mul(
        safeDepth(state.depth, domain.constants).reciprocal(),
      );
      const outer = (at: BoundaryFlow): Tensor =>
        upwind(
          at.flux.mass,
          at.boundary.edge.inside(concentration),
          this.fedConcentration(at, state, time),
        );
      const inner = ({ face, flux }: InteriorFlow): Tensor =>
        upwind(flux.mass, face.left(concentration), face.right(concentration));
      rates.suspended = domain.outflow(flow, inner, outer).mul(inverseArea);
      edgeFluxes.push(outer);
    }
    if (bedload && !frozen) {
      const load = this.bedloadIn(flow.water);
      const outer = (at: BoundaryFlow): Tensor =>
        this.boundaryBedload(at, load.transport, state, time);
      const outflow = domain.outflow(flow, (at) => this.faceBedload(at, flow.water, load), outer);
      rates.bed = outflow.mul(inverseArea.mul(this.risePerMass().mul(density)));
      edgeFluxes.push((at) => outer(at).mul(density));
    }
    const total = (at: BoundaryFlow): Tensor =>
      edgeFluxes.reduce((sum, flux) => sum.add(flux(at)), at.flux.mass.mul(0));
    return { ...rates, ...boundaryGains(flow, sedimentGain, total) };
  }

  /** One step of erosion and deposition, the latter implicit so that the load stays positive. */
  exchange(state: State, water: Water, dt: Tensor, frozen: boolean): State {
    if (!this.bedding.sediment.suspended) return {};
    const erosion = erosionRate(this.bedding, water.depth, water.velocity.norm());
    const depth = safeDepth(water.depth, this.domain.constants);
    const staying = depth.div(depth.add(depositionVelocity(this.bedding).mul(dt)));
    const suspended = state.suspended.add(erosion.mul(dt)).mul(staying);
    if (frozen) return { suspended };
    return {
      suspended,
      bed: state.bed.add(state.suspended.sub(suspended).mul(this.risePerMass())),
    };
  }

  /**
   * An accelerated bed must not lift the surface at its accelerated pace, or it pumps up waves.
   * The excess takes the place of water, which the ledger shows.
   */
  displace(before: State, after: State): State {
    const { morphologicalFactor } = this.bedding.sediment;
    if (!morphologicalFactor) return after;
    const excess = after.bed.sub(before.bed).mul(morphologicalFactor.reciprocal().neg().add(1));
    const half = after.depth.mul(0.5);
    const displaced = excess.clipByValue(half.neg(), half);
    const lost = displaced.mul(this.domain.area).sum();
    const ledger = DISPLACED_WATER in after && {
      [DISPLACED_WATER]: after[DISPLACED_WATER].sub(lost),
    };
    return { ...after, ...ledger, depth: after.depth.sub(displaced) };
  }

  risePerMass(): Tensor {
    return this.bulkDensity.reciprocal().mul(this.bedding.sediment.morphologicalFactor ?? 1);
  }

  /** Transport in each cell, and the speed of bed waves times the solid share of the bed. */
  private bedloadIn({ depth, velocity }: Water): { transport: Vector; diffusion: Tensor } {
    const { constants, sediment } = this.bedding;
    const speed = velocity.norm();
    const capacity = bedloadCapacity(this.bedding, depth, speed);
    const transport = velocity.mul(capacity.div(speed.add(TINY ** (1 / 3))));
    // The slow root of the coupled equations for q ~ u³, in a form with no pole at critical flow.
    const solidShare = this.bulkDensity.div(sediment.density);
    const celerity = safeDepth(depth, constants).mul(constants.gravity).sqrt();
    const coupling = capacity
      .mul(constants.gravity.mul(3).div(solidShare))
      .div(speed.add(celerity));
    const gap = speed.sub(celerity).abs().mul(0.5);
    const waveSpeed = coupling.div(
      gap
        .square()
        .add(coupling)
        .add(TINY ** (1 / 2))
        .sqrt()
        .add(gap),
    );
    return { transport, diffusion: waveSpeed.mul(solidShare) };
  }

  /** A Rusanov flux whose diffusion acts on steps in the bed, not on a slope that the flow follows. */
  private faceBedload(
    { face, openDepths, step }: InteriorFlow,
    water: Water,
    { transport, diffusion }: { transport: Vector; diffusion: Tensor },
  ): Tensor {
    const opening = safeDepth(water.depth, this.domain.constants)
      .reciprocal()
      .mul(1 / FADING_SHARE);
    const leftOpen = openDepths[0].mul(face.left(opening)).minimum(1);
    const rightOpen = openDepths[1].mul(face.right(opening)).minimum(1);
    const carried = (pick: (field: Tensor) => Tensor): Tensor =>
      transport.map(pick).dot(face.normal);
    const spreading = face.left(diffusion).maximum(face.right(diffusion)).mul(step);
    const [left, right] = [carried(face.left).mul(leftOpen), carried(face.right).mul(rightOpen)];
    return left
      .add(right)
      .sub(spreading.mul(leftOpen.minimum(rightOpen)))
      .mul(0.5);
  }

  /**
   * The flow that the inflow would have over the first bed. Feeding at its capacity, and not at
   * that of the cell itself, keeps the inlet from drifting.
   */
  private approach(
    { boundary: { edge }, inside, flux }: BoundaryFlow,
    state: State,
  ): [Bedding, Tensor, Tensor] {
    const rise = edge.inside(state.bed).sub(edge.inside(this.firstBed));
    const depth = inside.depth.add(rise).maximum(inside.depth.mul(0.5));
    const speed = flux.mass.abs().div(safeDepth(depth, this.domain.constants));
    return [pickFields(this.bedding, (field) => edge.inside(field)), depth, speed];
  }

  private fedConcentration(at: BoundaryFlow, state: State, time: Tensor): Tensor {
    const given = at.boundary.condition?.concentration;
    if (typeof given === 'object') return given.at(time);
    const approach = this.approach(at, state);
    return erosionRate(...approach).div(depositionVelocity(approach[0]));
  }

  private boundaryBedload(at: BoundaryFlow, transport: Vector, state: State, time: Tensor): Tensor {
    const { edge, condition } = at.boundary;
    const { mass } = at.flux;
    if (!condition) return mass;
    const leaving = transport
      .map((field) => edge.inside(field))
      .dot(edge.normal)
      .maximum(0);
    if (typeof condition.bedload !== 'object') {
      return where(mass.less(0), bedloadCapacity(...this.approach(at, state)).neg(), leaving);
    }
    const inflow = where(mass.less(0), mass.neg(), 0).add(TINY ** (1 / 3));
    const volume = condition.bedload.at(time).div(this.bedding.sediment.density);
    return leaving.sub(inflow.mul(volume.div(inflow.mul(edge.length).sum())));
  }
}
