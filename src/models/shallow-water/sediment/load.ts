/* The bedload in each cell: its size and its direction. */
import type { Gradient } from '../../../schemes/gradient.js';
import type { State } from '../../../tensor/state.js';
import { TINY, type Tensor, scalar } from '../../../tensor/tensor.js';
import { Vector, isZero } from '../../../tensor/vector.js';
import { softPositive } from '../../soft-positive.js';
import { type Water, waterOf } from '../water.js';
import { type Bedding, coverOf, shieldsNumber, supplyOf } from './closures.js';
import { type MovingLayer, type Stream, bedloadCapacity, movingLayerOf } from './transport-laws.js';

export interface Load {
  stream: Stream;
  /** Volume of grains per unit width and time, before slopes, bends and a thin cover alter it. */
  rate: Tensor;
  /** What slopes and bends make of a unit rate. */
  carrier: Vector;
  /** The share that the cover can supply. */
  supply: Tensor;
  layer?: MovingLayer;
}

/** A speed that counts as none, in m/s. */
export const STILL = TINY ** (1 / 3);
/** Streamlines slower than this, in m/s, count as straight. */
const STRAIGHT_SPEED = 1e-3;
/** Below this Shields number, a side slope deflects no further. */
const WEAKEST_STRESS = 0.01;
/** Where the slope would turn the load back uphill, its stop is rounded within this share. */
const STALL_WIDTH = 0.05;

export function lags({ sediment }: Bedding): boolean {
  return sediment.bedload?.movingLayer?.mode === 'non-capacity';
}

/** Whether a cell's load depends on its neighbours. */
export function needsGradients({ sediment: { bedload } }: Bedding): boolean {
  const readsSlope = bedload?.law === 'smart' && bedload.slope === 'bed';
  return Boolean(readsSlope || bedload?.slopeEffect || bedload?.secondaryFlow);
}

/** `gradient` is called only if `needsGradients`. */
export function loadOf(bedding: Bedding, state: State, gradient?: Gradient): Load {
  const water = waterOf(state, bedding.constants);
  const speed = water.velocity.norm();
  const heading = water.velocity.mul(speed.add(STILL).reciprocal());
  const rise = needsGradients(bedding) ? gradient!(state.bed).inFrameOf(heading) : new Vector(0, 0);
  const stream = { depth: water.depth, speed, downhill: rise.x.neg() };
  const layer = movingLayerOf(bedding, stream);
  const lagging = lags(bedding) && state.movingLayer;

  const { slopeEffect, secondaryFlow } = bedding.sediment.bedload!;
  let [gain, deflection] = [scalar(1), scalar(0)];
  if (slopeEffect) {
    // Koch and Flokstra (1981) along the flow, and Talmon et al. (1995) across it.
    const shields = shieldsNumber(bedding, water.depth, speed).maximum(WEAKEST_STRESS);
    gain = softPositive(stream.downhill.mul(slopeEffect.along).add(1), STALL_WIDTH);
    deflection = rise.y.mul(slopeEffect.across).div(shields.sqrt()).neg();
  }
  if (secondaryFlow) {
    // Engelund (1974): the flow near the bed turns inward by A h / r.
    const turn = curvature(water, heading, gradient!).mul(water.depth).mul(secondaryFlow);
    if (!isZero(turn)) deflection = deflection.add(turn.clipByValue(-1, 1));
  }
  const turned = isZero(deflection)
    ? heading
    : new Vector(1, deflection)
        .outOfFrameOf(heading)
        .mul(deflection.square().add(1).sqrt().reciprocal());
  return {
    stream,
    layer,
    rate: lagging ? layer!.grainSpeed.mul(lagging) : bedloadCapacity(bedding, stream),
    carrier: turned.mul(gain),
    // A layer that lags is itself never thicker than the cover.
    supply: lagging ? scalar(1) : supplyOf(bedding, coverOf(bedding, state.bed), layer?.balanced),
  };
}

/** Of the streamlines, positive to the left. */
function curvature({ velocity }: Water, heading: Vector, gradient: Gradient): Tensor {
  if (isZero(velocity.y)) return scalar(0);
  const change = velocity.map((component) => gradient(component).dot(heading));
  return change.inFrameOf(heading).y.div(velocity.norm().add(STRAIGHT_SPEED));
}
