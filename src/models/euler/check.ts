import type { Axis } from '../../mesh/axis.js';
import { describeCell } from '../../mesh/mesh.js';
import type { Tensor } from '../../tensor/tensor.js';
import type { ModelContext } from '../model.js';
import type { Settings } from './settings.js';

/** Refuses keys that contradict each other or the mesh. */
export function checkSettings(
  { background, gravity, height, initial, boundaries }: Settings,
  axes: readonly Axis[],
  { error, atStart }: ModelContext,
): void {
  const hasWeight = atStart(gravity)[0] > 0;
  const vertical = axes.at(-1)!;
  if (hasWeight && !height && vertical.isPeriodic)
    throw error(
      ['boundaries', vertical.sides[0]],
      'gravity acts along this axis, so it cannot be periodic; give gravity: 0, or a periodic height',
    );
  if (!hasWeight && background.kind === 'stratified')
    throw error(['background', 'kind'], 'a buoyancy frequency needs gravity; use isothermal');
  if (background.wind && (height || axes.length === 1))
    throw error(
      ['background', 'wind'],
      'a wind is steady only in 2D, without a height; give initial.velocity',
    );
  if (axes.length === 2) return;
  if (Array.isArray(initial.velocity))
    throw error(['initial', 'velocity'], 'a 1D mesh takes one component');
  for (const [side, given] of Object.entries(boundaries))
    if (typeof given === 'object' && 'v' in given)
      throw error(['boundaries', side, 'v'], 'a 1D mesh has only u');
}

export function demandPositive(
  values: Tensor,
  path: string[],
  reason: (place: string) => string,
  { mesh, error, atStart }: ModelContext,
): void {
  const cell = atStart(values).findIndex((value) => !(value > 0 && value < Infinity));
  if (cell >= 0) throw error(path, reason(describeCell(mesh, cell)));
}
