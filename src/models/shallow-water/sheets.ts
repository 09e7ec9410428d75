/* A sheet is water that is thin beside the fall of the bed from cell to cell. Some schemes miss its speed. */
import { type Tensor, broadcast } from '../../tensor/tensor.js';
import { compact } from '../../tensor/vector.js';
import type { ModelContext } from '../model.js';
import type { Domain } from './flow.js';
import type { Settings } from './settings.js';

/** The fall across a cell, over the depth, from which water counts as a sheet. */
const STEEP = 0.1;
/** Dry ground counts as this deep, in metres, so that round-off is no slope. */
const THINNEST = 1e-6;

/** Whether most of the water starts as a sheet. Dry slopes count if water is fed to them. */
export function startsAsSheet(
  { bed, rain, sources }: Settings,
  depth: Tensor,
  { mesh, gradient, boundaries }: Domain,
  { atStart }: ModelContext,
): boolean {
  const isFed =
    Boolean(rain) ||
    Object.keys(sources).length > 0 ||
    boundaries.some(({ condition }) => condition?.discharge ?? condition?.runoff);
  const fallOf = (level: Tensor): Tensor =>
    gradient(broadcast(level, mesh.cellCount)).norm().mul(compact(mesh.spacing));
  const falls = atStart(broadcast(fallOf(bed).minimum(fallOf(bed.add(depth))), mesh.cellCount));
  const depths = atStart(depth);
  const counted = [...depths.keys()].filter((cell) => isFed || depths[cell] > 0);
  const sheets = counted.filter((cell) => falls[cell] > STEEP * Math.max(depths[cell], THINNEST));
  return sheets.length > counted.length / 2;
}
