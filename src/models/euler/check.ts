import type { Axis } from '../../mesh/axis.js';
import { describeCell } from '../../mesh/mesh.js';
import type { Tensor } from '../../tensor/tensor.js';
import type { ModelContext } from '../model.js';
import type { Atmosphere } from './background.js';
import type { Settings } from './settings.js';

/** Across a periodic side, a height may change by this many times its steepest step elsewhere. */
const SEAM = 3;
/** The factor by which a gas may differ from its background without a warning. */
const UNLIKE = 100;

function hasSeam(axis: Axis, height: Tensor, { atStart }: ModelContext): boolean {
  const line = axis.fromCells(height);
  const [[first], [last]] = [axis.inward(line, 0, 1), axis.inward(line, 1, 1)];
  const [seam, step] = [last.sub(first), axis.differences(line)].map(
    (change) => atStart(change.abs().max())[0],
  );
  return seam > SEAM * step;
}

/** Refuses keys that contradict each other or the mesh. */
export function checkSettings(
  { background, gravity, height, initial, boundaries }: Settings,
  axes: readonly Axis[],
  context: ModelContext,
): void {
  const { error, warn, atStart } = context;
  const hasWeight = atStart(gravity)[0] > 0;
  const vertical = axes.at(-1)!;
  if (hasWeight && !height && vertical.isPeriodic)
    throw error(
      ['boundaries', vertical.sides[0]],
      'gravity acts along this axis, so it cannot be periodic; give gravity: 0, or a periodic height',
    );
  for (const axis of axes)
    if (hasWeight && height && axis.isPeriodic && axis.count > 1 && hasSeam(axis, height, context))
      throw error(['height'], `jumps between the periodic sides ${axis.sides.join(' and ')}`);
  if (!hasWeight && background.kind === 'stratified')
    throw error(['background', 'kind'], 'a buoyancy frequency needs gravity; use isothermal');
  if (background.wind && (height || axes.length === 1))
    throw error(
      ['background', 'wind'],
      'a wind is steady only in 2D, without a height; give initial.velocity',
    );
  if (axes.length === 1 && Array.isArray(initial.velocity))
    throw error(['initial', 'velocity'], 'a 1D mesh takes one component');
  for (const [side, given] of Object.entries(boundaries)) {
    if (typeof given === 'string') continue;
    if (axes.length === 1 && 'v' in given)
      throw error(['boundaries', side, 'v'], 'a 1D mesh has only u');
    if (!('pressure' in given)) continue;
    if ('pressureAnomaly' in given)
      throw error(['boundaries', side], 'give a pressure or a pressureAnomaly, not both');
    if (hasWeight && !vertical.sides.includes(side))
      warn(
        `boundaries.${side}.pressure is the same at every height, and so drives a flow; pressureAnomaly follows the background`,
      );
  }
}

/** For a scheme that damps the departure from the background, and not a ratio to it. */
export function checkBackground(
  air: Atmosphere,
  resting: Atmosphere,
  { atStart, warn }: ModelContext,
): void {
  const name = (['pressure', 'density'] as const).find(
    (each) => atStart(resting[each].max().div(air[each].max()))[0] > UNLIKE,
  );
  if (name)
    warn(
      `the background's ${name} is over ${UNLIKE} times the gas's, which costs hlls its accuracy; give a background like the gas, or use weno5`,
    );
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
