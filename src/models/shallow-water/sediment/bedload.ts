/* Bedload through the faces, as volume of grains per unit length and time. */
import type { Limiter } from '../../../schemes/limiters.js';
import { mapValues } from '../../../tensor/state.js';
import type { Tensor } from '../../../tensor/tensor.js';
import { Vector } from '../../../tensor/vector.js';
import type { BoundaryFlow } from '../boundaries/flow.js';
import { onFaces } from '../carried.js';
import type { Domain, InteriorFlow } from '../flow.js';
import { FADING_SHARE } from '../reconstruction/sides.js';
import { faded } from '../riemann/fading.js';
import { type FaceFlux, upwind } from '../riemann/hllc.js';
import { type Water, nonNegative, safeDepth } from '../water.js';
import { bedWaveSpeed } from './bed-waves.js';
import { type Bedding, solidShare } from './closures.js';
import { coupledFlux } from './coupled-roe.js';
import { type Load, STILL } from './load.js';

export interface Method {
  /** Absent at first order. */
  limiter?: Limiter;
  /** Whether water and bed share one Riemann problem. */
  isCoupled: boolean;
}

export class BedloadFlux {
  private readonly transport: Vector;

  /** `moving` is the thickness of a layer that lags. */
  constructor(
    private readonly domain: Domain,
    private readonly bedding: Bedding,
    private readonly method: Method,
    private readonly water: Water,
    private readonly load: Load,
    private readonly moving?: Tensor,
  ) {
    this.transport = load.carrier.mul(load.rate);
  }

  /** The grains that cross, and the water's flux, which the coupled solver alters. */
  inner(at: InteriorFlow): { grains: Tensor; flux: FaceFlux } {
    const { face } = at;
    const { supply } = this.load;
    const layer = this.layerSpreading(at);
    const free = this.rusanov(at).sub(layer);
    const supplied = (wanted: Tensor): Tensor =>
      upwind(wanted, face.left(supply), face.right(supply));
    if (!this.method.isCoupled) return { grains: supplied(free), flux: at.flux };

    const { rate, stream } = this.load;
    const solid = solidShare(this.bedding);
    const grass = rate.div(stream.speed.pow(3).add(STILL).mul(solid));
    const coupled = coupledFlux(
      at.sides,
      [face.left(grass), face.right(grass)],
      this.domain.constants,
    );
    // What slopes and bends add does not follow the flow, and is averaged.
    const aside = this.transport.sub(this.water.velocity.mul(rate.div(stream.speed.add(STILL))));
    const rest = aside
      .map(face.left)
      .add(aside.map(face.right))
      .dot(face.normal)
      .mul(0.5)
      .sub(layer);
    // Over bare rock there is no bed wave to couple with.
    const trust = coupled.trust.mul(face.left(supply).minimum(face.right(supply)));
    const water = mapValues({ ...coupled.water }, (own, name) =>
      faded(own, at.flux[name as keyof FaceFlux], trust),
    );
    return {
      grains: supplied(faded(coupled.bed.mul(solid).add(rest), free, trust)),
      flux: { ...at.flux, ...water },
    };
  }

  /** What the flow carries out of the mesh. */
  leaving({ boundary: { edge } }: BoundaryFlow): Tensor {
    const outward = (pick: (field: Tensor) => Tensor): Tensor =>
      this.transport.map(pick).dot(edge.normal);
    const own = nonNegative(outward((field) => edge.inside(field)));
    const room = own.mul(0.5);
    // The next cell's slope keeps the last cell from feeding on its own error.
    const extrapolated = (field: Tensor): Tensor =>
      this.domain
        .gradient(field)
        .map((slope) => edge.inner(slope))
        .dot(edge.fromCell);
    const change = this.method.limiter ? outward(extrapolated).clipByValue(room.neg(), room) : 0;
    return own.add(change).mul(edge.inside(this.load.supply));
  }

  /** Its diffusion acts on steps in the bed, not on a slope that the flow follows. */
  private rusanov(at: InteriorFlow): Tensor {
    const { face, sides } = at;
    const [x, y] = [this.transport.x, this.transport.y].map((component) =>
      onFaces(this.domain, this.method.limiter, component, this.load.rate)(face),
    );
    const open = this.openShares(at);
    const [left, right] = open.map((share, i) =>
      new Vector(x[i], y[i]).dot(face.normal).mul(share),
    );
    const diffusion = bedWaveSpeed(this.bedding, this.load).mul(solidShare(this.bedding));
    const spreading = face.left(diffusion).maximum(face.right(diffusion)).mul(sides.step);
    return left
      .add(right)
      .sub(spreading.mul(open[0].minimum(open[1])))
      .mul(0.5);
  }

  /** What turns the mean of a lagging layer's flux into that of the cell upstream. */
  private layerSpreading(at: InteriorFlow): Tensor | number {
    if (!this.moving) return 0;
    const { face } = at;
    const velocity = this.load.carrier.mul(this.load.layer!.grainSpeed);
    const open = this.openShares(at);
    const [leftSpeed, rightSpeed] = [face.left, face.right].map((pick) =>
      velocity.map(pick).dot(face.normal).abs(),
    );
    const [left, right] = onFaces(this.domain, this.method.limiter, this.moving)(face);
    return right.sub(left).mul(leftSpeed.add(rightSpeed)).mul(open[0].minimum(open[1])).mul(0.25);
  }

  /** A side sends less and less as the bed at the face rises out of its water. */
  private openShares({ face, openDepths }: InteriorFlow): Tensor[] {
    const opening = safeDepth(this.water.depth, this.domain.constants)
      .reciprocal()
      .mul(1 / FADING_SHARE);
    return [face.left, face.right].map((pick, i) => openDepths[i].mul(pick(opening)).minimum(1));
  }
}
