/* Sediment that enters with the water. */
import { where } from '../../../tensor/ops.js';
import type { State } from '../../../tensor/state.js';
import type { Tensor } from '../../../tensor/tensor.js';
import { pickFields } from '../../pick-fields.js';
import type { BoundaryFlow } from '../boundaries/flow.js';
import type { Domain } from '../flow.js';
import { safeDepth } from '../water.js';
import { type Bedding, coverOf, depositionVelocity, erosionRate, supplyOf } from './closures.js';
import { STILL } from './load.js';
import { type Stream, bedloadCapacity } from './transport-laws.js';

export class Feed {
  constructor(
    private readonly domain: Domain,
    private readonly bedding: Bedding,
    private readonly firstBed: Tensor,
  ) {}

  concentration(at: BoundaryFlow, state: State, time: Tensor): Tensor {
    const given = at.boundary.condition?.concentration;
    if (typeof given === 'object') return given.at(time);
    const { bedding, stream, supply } = this.approach(at, state);
    return erosionRate(bedding, stream.depth, stream.speed)
      .mul(supply)
      .div(depositionVelocity(bedding));
  }

  /** Volume of grains per unit length and time, outward, given what the flow carries out. */
  bedload(at: BoundaryFlow, leaving: Tensor, state: State, time: Tensor): Tensor {
    const { edge, condition } = at.boundary;
    const { mass } = at.flux;
    if (typeof condition?.bedload !== 'object') {
      const { bedding, stream, supply } = this.approach(at, state);
      return where(mass.less(0), bedloadCapacity(bedding, stream).mul(supply).neg(), leaving);
    }
    const inflow = where(mass.less(0), mass.neg(), 0).add(STILL);
    const volume = condition.bedload.at(time).div(this.bedding.sediment.density);
    return leaving.sub(inflow.mul(volume.div(inflow.mul(edge.length).sum())));
  }

  /**
   * The flow that the inflow would have over the first bed. Feeding at its capacity, and not at
   * that of the cell itself, keeps the inlet from drifting. Bare rock feeds nothing.
   */
  private approach(
    { boundary: { edge }, inside, outside, flux }: BoundaryFlow,
    state: State,
  ): { bedding: Bedding; stream: Stream; supply: Tensor } {
    const pick = (field: Tensor): Tensor => edge.inside(field);
    const rise = pick(state.bed).sub(pick(this.firstBed));
    // Over a dry inlet, the water arrives at nearly the depth outside, and not as a racing film.
    const arriving = inside.depth.maximum(outside.depth.mul(0.9));
    const depth = arriving.add(rise).maximum(arriving.mul(0.5));
    const speed = flux.mass.abs().div(safeDepth(depth, this.domain.constants));
    const downhill = this.domain.gradient(this.firstBed).map(pick).dot(edge.normal);
    const bedding = pickFields(this.bedding, pick);
    return {
      bedding,
      stream: { depth, speed, downhill },
      supply: supplyOf(bedding, coverOf(bedding, pick(this.firstBed))),
    };
  }
}
