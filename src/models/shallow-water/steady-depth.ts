/* The depths that carry a discharge q at a specific energy E: the roots of h + q²/(2gh²) = E. */
import { newtonRoot, where } from '../../tensor/ops.js';
import type { Tensor } from '../../tensor/tensor.js';

/** An energy or a critical depth below this counts as none, in metres. */
const NONE = 1e-8;

export interface AlternateDepths {
  subcritical: Tensor;
  supercritical: Tensor;
  /** The energy is too low for the discharge. Both depths are then the critical one. */
  isChoked: Tensor;
}

export function specificEnergy(depth: Tensor, speed: Tensor, gravity: Tensor): Tensor {
  return depth.add(speed.square().div(gravity.mul(2)));
}

export function criticalDepth(discharge: Tensor, gravity: Tensor): Tensor {
  const cube = discharge.square().div(gravity);
  const flows = cube.greater(NONE ** 3);
  return where(flows, where(flows, cube, 1).pow(1 / 3), 0);
}

/**
 * Both positive roots, to round-off. They are continuous, but their derivatives grow as
 * 1/(1 - Fr²) towards critical flow. Still water gives exactly E and 0.
 *
 * With h = E (2/3 + d) and k = q²/(2gE³), the cubic is d √(1 + d) = ±√(4/27 - k), which is nearly
 * straight for the subcritical root. Dividing that root out leaves a quadratic for the other.
 */
export function alternateDepths(
  discharge: Tensor,
  energy: Tensor,
  gravity: Tensor,
): AlternateDepths {
  const isWet = energy.greater(NONE);
  const inverse = where(isWet, energy, 1).reciprocal();
  const load = discharge.mul(inverse).square().mul(inverse).div(gravity.mul(2));
  const isOpen = isWet.logicalAnd(load.less(4 / 27));
  const k = where(isOpen, load, 0);
  const target = k
    .neg()
    .add(4 / 27)
    .sqrt();
  const equation = (d: Tensor): { value: Tensor; slope: Tensor } => {
    const root = d.add(1).sqrt();
    return { value: d.mul(root).sub(target), slope: root.add(d.div(root).mul(0.5)) };
  };
  const deep = newtonRoot(equation, target.div(target.mul(0.42).add(1)), 3).add(2 / 3);
  const kinetic = k.div(deep.square());
  const shallow = kinetic.add(deep.mul(4).add(kinetic).mul(kinetic).sqrt()).mul(0.5);
  const critical = criticalDepth(discharge, gravity);
  return {
    subcritical: where(isOpen, energy.sub(energy.mul(kinetic)), critical),
    supercritical: where(isOpen, energy.mul(shallow), critical),
    isChoked: isOpen.logicalNot(),
  };
}

/** The root on one branch. */
export function steadyDepth(
  discharge: Tensor,
  energy: Tensor,
  gravity: Tensor,
  isSupercritical: Tensor,
): Tensor {
  const { subcritical, supercritical } = alternateDepths(discharge, energy, gravity);
  return where(isSupercritical, supercritical, subcritical);
}
