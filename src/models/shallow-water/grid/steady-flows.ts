/*
 * Frictionless steady flows near a cell of a channel. Where one gives way to another, or to rest,
 * the shares change gradually, so that neither the cost nor its gradient meets the critical root.
 */
import type { Equilibrium } from '../../../schemes/grid/equilibria.js';
import type { Point } from '../../../schemes/grid/law.js';
import { smoothStep } from '../../../schemes/smooth-step.js';
import { addN, where } from '../../../tensor/ops.js';
import { type Tensor } from '../../../tensor/tensor.js';
import { criticalDepth, specificEnergy, steadyDepth } from '../steady-depth.js';

/** As a share of the depth: a margin from critical flow that counts as none. */
const NO_MARGIN = 1e-4;
/** Likewise, a depth or a difference of beds that counts as none. */
const FILM = 1e-6;
/** A margin is ample above `least` of the cell's own, counted up to `cap` critical depths. */
const AMPLE = { energy: { least: 0.05, cap: 0.2 }, depth: { least: 0.2, cap: 0.3 } };
/** Below this share of an ample margin, the flow through the cell gives way to the critical one. */
const HAND_OVER = 0.4;
/** The critical flow is used while the depths miss it by less than these shares of its range. */
const FIT = { full: 0.3, none: 0.6 };

const highest = (values: readonly Tensor[]): Tensor => values.reduce((a, b) => a.maximum(b));
const lowest = (values: readonly Tensor[]): Tensor => values.reduce((a, b) => a.minimum(b));

/**
 * The flow with the discharge and energy of `at`, on its own branch. If the cells `around` are
 * known, also the flow that turns critical over the highest bed (Parés and Parés-Pulido 2020, 4.2).
 */
export function steadyFlows(
  gravity: Tensor,
  at: Point,
  beds: readonly Tensor[],
  around?: readonly Point[],
): Equilibrium[] {
  const { depth, qx: discharge } = at;
  const critical = criticalDepth(discharge, gravity);
  const energy = specificEnergy(depth, discharge.div(depth), gravity);
  const leastEnergy = critical.mul(1.5);
  const isFast = depth.less(critical);
  const rises = beds.map((bed) => bed.sub(at.bed));
  const crest = highest(rises);
  const negligible = depth.mul(NO_MARGIN);
  const ampleness = (least: Tensor, own: Tensor, ample: typeof AMPLE.energy): Tensor =>
    least.div(own.minimum(critical.mul(ample.cap)).add(negligible).mul(ample.least));
  const spare = energy.sub(leastEnergy);
  const ofEnergy = ampleness(spare.sub(crest.maximum(0)), spare, AMPLE.energy);
  // A flow that has no share must still have a finite flux.
  const film = depth.mul(FILM);
  const flowOf = (depths: Tensor[]): Point[] =>
    depths.map((each, j) => ({ ...at, depth: where(each.less(film), film, each), bed: beds[j] }));
  if (!around) {
    const depths = rises.map((rise) => steadyDepth(discharge, energy.sub(rise), gravity, isFast));
    return [{ points: flowOf(depths), share: smoothStep(ofEnergy, HAND_OVER, 1) }];
  }

  const way = where(isFast, -1, 1);
  const margins = around.map((cell) => cell.depth.sub(critical).mul(way));
  const ofDepth = ampleness(lowest(margins), depth.sub(critical).abs(), AMPLE.depth);
  const clearance = ofEnergy.minimum(ofDepth);
  const isClear = clearance.greater(HAND_OVER);
  const depths = rises.map((rise, j) => {
    // The depth goes as the root of the drop, whose slope must stay finite where two beds tie.
    const drop = crest.sub(rise).mul(smoothStep(crest.sub(rise).div(depth), 0, FILM));
    const crestBehind = highest(rises.slice(0, j + 1)).sub(highest(rises.slice(j)));
    const isPast = crestBehind.mul(discharge).greater(0);
    const root = steadyDepth(
      discharge,
      where(isClear, energy.sub(rise), leastEnergy.add(drop)),
      gravity,
      isClear.logicalAnd(isFast).logicalOr(isClear.logicalNot().logicalAnd(isPast)),
    );
    // On the crest itself, the double root would lose half of its digits.
    return where(isClear.logicalOr(drop.greater(0)), root, critical);
  });
  const squares = (gaps: Tensor[]): Tensor => addN(gaps.map((gap) => gap.square()));
  const misfit = squares(depths.map((each, j) => each.sub(around[j].depth))).div(
    squares([...depths.map((each) => each.sub(critical)), negligible]),
  );
  const ofCritical = smoothStep(clearance, HAND_OVER, HAND_OVER / 4).mul(
    smoothStep(misfit, FIT.none ** 2, FIT.full ** 2),
  );
  return [{ points: flowOf(depths), share: smoothStep(clearance, HAND_OVER, 1).add(ofCritical) }];
}

/**
 * The thrust of a step that keeps the energy of a steady flow. No depth on the step can explain
 * more than the room allowed here, so a jump on a flat bed keeps its momentum.
 */
export function stepThrust(gravity: Tensor, left: Point, right: Point): Tensor {
  const [rise, deepening] = [right.bed.sub(left.bed), right.depth.sub(left.depth)];
  const speeding = right.qx.div(right.depth).sub(left.qx.div(left.depth));
  const room = rise.mul(deepening).abs().mul(gravity.mul(0.5));
  const hydrostatic = left.depth.add(right.depth).mul(rise).mul(gravity.mul(-0.5));
  return hydrostatic.add(deepening.mul(speeding.square()).mul(0.25).clipByValue(room.neg(), room));
}
