/* Erosion and deposition, which keep the loads and the cover positive at any step. */
import type { Gradient } from '../../../schemes/gradient.js';
import type { State } from '../../../tensor/state.js';
import { type Tensor, scalar } from '../../../tensor/tensor.js';
import { safeDepth, waterOf } from '../water.js';
import {
  type Bedding,
  coverOf,
  depositionVelocity,
  erosionRate,
  risePerMass,
  supplyOf,
} from './closures.js';
import { loadOf } from './load.js';

/** A moving layer is no thicker than the sediment over the rock. */
export function withinCover(bedding: Bedding, layer: Tensor, { bed }: State): Tensor {
  const cover = coverOf(bedding, bed);
  return cover ? layer.minimum(cover) : layer;
}

/** One step, to first or second order. With `frozen`, the bed stays as it is. */
export function exchange(
  bedding: Bedding,
  gradient: Gradient,
  state: State,
  dt: Tensor,
  { frozen, order }: { frozen: boolean; order: 1 | 2 },
): State {
  // Of dy/dt = (supply - decay y) / dt, by a Padé form of the exponential.
  const relaxed = (start: Tensor, supply: Tensor, decay: Tensor): Tensor => {
    const lead = order === 1 ? scalar(1) : decay.mul(0.5).add(1);
    return start.add(supply.mul(lead)).div(decay.mul(lead).add(1));
  };
  const next = { ...state };
  if (bedding.sediment.suspended) {
    const { depth, velocity } = waterOf(state, bedding.constants);
    const cover = coverOf(bedding, state.bed);
    const wanted = erosionRate(bedding, depth, velocity.norm())
      .mul(supplyOf(bedding, cover))
      .mul(dt);
    const eroded = cover && !frozen ? wanted.minimum(cover.div(risePerMass(bedding))) : wanted;
    const settling = depositionVelocity(bedding)
      .mul(dt)
      .mul(safeDepth(depth, bedding.constants).reciprocal());
    next.suspended = relaxed(state.suspended, eroded, settling);
    if (!frozen)
      next.bed = state.bed.add(state.suspended.sub(next.suspended).mul(risePerMass(bedding)));
  }
  if (state.movingLayer) {
    const { balanced, relaxation } = loadOf(bedding, state, gradient).layer!;
    const decay = relaxation.mul(dt);
    const layer = relaxed(state.movingLayer, balanced.mul(decay), decay);
    next.movingLayer = withinCover(bedding, layer, next);
  }
  return next;
}
