import type { Point } from '../../../../schemes/grid/law.js';
import { type Tensor, scalar } from '../../../../tensor/tensor.js';
import { dischargeOf } from '../../water.js';
import type { Sides } from './sides.js';

/** A surface that changes by this share of the depth from cell to cell is a bore. */
const BORE = 0.1;

/**
 * What sets the step and the viscosity along an axis: the speed of the water, and a share of that
 * of gravity waves. The share is `froude` under a calm surface and grows to 1 at a bore, which a
 * long step would tear apart. What the sides impose counts, before it has entered.
 */
export function signalSpeed(sides: Sides, cells: Point, gravity: Tensor, froude: Tensor): Tensor {
  const { axis } = sides;
  const { depth, bed } = cells;
  const level = sides.extended(depth.add(bed), 1, 'even', sides.levels(cells, scalar(0)));
  const [behind, ahead] = axis.windows(axis.differences(level).square(), 2);
  const steepness = axis.toCells(behind.add(ahead)).div(depth.mul(BORE).square());
  const share = steepness.add(froude.square().square()).sqrt().sqrt().minimum(1);

  const discharge = dischargeOf(cells).dot(axis.normal);
  const around = axis.windows(sides.extended(discharge, 1, 'odd', sides.discharges(cells)), 3);
  const [before, own, after] = around.map((each) => each.abs());
  const largest = axis.toCells(own.maximum(before.maximum(after)));
  return largest.div(depth).add(depth.mul(gravity).sqrt().mul(share));
}
