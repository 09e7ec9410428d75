import { beforeShift, where } from '../../tensor/ops.js';
import type { State } from '../../tensor/state.js';
import type { Tensor } from '../../tensor/tensor.js';
import { Vector } from '../../tensor/vector.js';

export interface Constants {
  gravity: Tensor;
  /** Water shallower than this is slowed in proportion, so that films cannot race. */
  thinDepth: Tensor;
}

/** The water on one side of a face, or in a cell. */
export interface Water {
  depth: Tensor;
  velocity: Vector;
}

export function dischargeOf(state: State): Vector {
  return new Vector(state.qx, state.qy ?? 0);
}

/** The state with a share of its momentum. */
export function slowed(state: State, share: Tensor): State {
  const { x: qx, y: qy } = dischargeOf(state).mul(share);
  return { ...state, qx, ...(state.qy && { qy }) };
}

/** A depth that is safe to divide by. */
export function safeDepth(depth: Tensor, { thinDepth }: Constants): Tensor {
  return where(depth.greater(thinDepth), depth, thinDepth);
}

export function waterOf(state: State, constants: Constants): Water {
  const inverseDepth = safeDepth(state.depth, constants).reciprocal();
  return { depth: state.depth, velocity: dischargeOf(state).mul(inverseDepth) };
}

/** Water as a face sees it: picked from the cells, with velocity along and across the normal. */
export function atFace(water: Water, pick: (field: Tensor) => Tensor, normal: Vector): Water {
  return { depth: pick(water.depth), velocity: water.velocity.map(pick).inFrameOf(normal) };
}

/** The wave speed, raised a hair so that its derivative stays moderate on a dry bed. */
export function celerity(depth: Tensor, constants: Constants): Tensor {
  return beforeShift(depth, (own) => own.add(constants.thinDepth).mul(constants.gravity).sqrt());
}

export function fastestWave({ depth, velocity }: Water, constants: Constants): Tensor {
  return velocity.norm().add(celerity(depth, constants));
}

/** Zero in place of a negative value. Unlike `maximum`, it costs the adjoint next to nothing. */
export function nonNegative(value: Tensor): Tensor {
  const isClamped =
    value.op === 'where' && value.args[1].literal === 0 && value.args[0] === value.args[2].less(0);
  return isClamped ? value : where(value.less(0), 0, value);
}

/** Held between 0 and 1. */
export function ramp(value: Tensor): Tensor {
  return where(value.greater(1), 1, nonNegative(value));
}

/** One over the smaller of two depths, finite even if that is zero. */
export function shallowness(left: Water, right: Water): Tensor {
  return where(left.depth.less(right.depth), left.depth, right.depth).add(1e-14).reciprocal();
}
