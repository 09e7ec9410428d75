import type { Mesh } from '../../../mesh/mesh.js';
import type { State } from '../../../tensor/state.js';
import { Vector } from '../../../tensor/vector.js';
import { localSettings } from '../../local-settings.js';
import type { Quantity } from '../../model.js';
import { flowing } from '../quantities.js';
import { dischargeOf, safeDepth } from '../water.js';
import { coverOf } from './closures.js';
import type { MobileBed } from './mobile-bed.js';

/** What can be observed of the sediment, and the fixed fields that this needs. */
export function sedimentQuantities(
  mobileBed: MobileBed,
  mesh: Mesh,
): { quantities: Record<string, Quantity>; fixed: State } {
  const { sediment, constants, rock } = mobileBed.bedding;
  const { fixed, from } = localSettings(mobileBed.bedding, 'bedding');
  const concentration: Quantity['of'] = ({ suspended, depth }) =>
    suspended.div(safeDepth(depth, constants));
  const suspendedLoad = (fields: State): Vector => dischargeOf(fields).mul(concentration(fields));
  const bedload = (fields: State): Vector =>
    (fields.bedloadX
      ? new Vector(fields.bedloadX, fields.bedloadY ?? 0)
      : mobileBed.bedloadAt(from(fields), fields)
    ).mul(sediment.density);
  const rateOf = (flux: (fields: State) => Vector): Quantity =>
    flowing(mesh, { unit: 'kg/s/m', unitInChannel: 'kg/s' }, flux);

  const quantities: Record<string, Quantity> = {};
  if (sediment.suspended) {
    quantities.concentration = { unit: 'kg/m3', of: concentration };
    quantities.suspendedLoad = rateOf(suspendedLoad);
  }
  if (sediment.bedload) quantities.bedload = rateOf(bedload);
  if (sediment.bedload && sediment.suspended)
    quantities.totalLoad = rateOf((fields) => bedload(fields).add(suspendedLoad(fields)));
  if (rock) quantities.cover = { unit: 'm', of: (fields) => coverOf(from(fields), fields.bed)! };
  if (sediment.bedload?.movingLayer?.mode === 'non-capacity')
    quantities.movingLayer = { unit: 'm', of: ({ movingLayer }) => movingLayer };
  return { quantities, fixed };
}
