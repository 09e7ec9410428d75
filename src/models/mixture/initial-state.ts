import { type State, zip } from '../../tensor/state.js';
import { scalar } from '../../tensor/tensor.js';
import type { ModelContext } from '../model.js';
import { initialVector } from '../shallow-water/initial-state.js';
import { type Material, heavinessOf } from './column.js';
import type { MixtureSettings } from './settings.js';

export function initialState(
  { initial }: MixtureSettings,
  material: Material,
  { bed, stretch = scalar(1) }: State,
  context: ModelContext,
): State {
  const velocity = initialVector('velocity', initial.velocity ?? scalar(0), context);
  const thickness =
    initial.thickness ?? (initial.depth ?? initial.level!.sub(bed).maximum(0)).mul(stretch);
  const volume = thickness.mul(stretch);
  const classes = Object.values(material.classes);
  const fractions = classes.map(({ share }) => share.mul(initial.solidFraction));
  const momentum = velocity.mul(volume.mul(heavinessOf(material, fractions)));
  return {
    volume,
    qx: momentum.x,
    ...(context.mesh.dimension === 2 && { qy: momentum.y }),
    ...zip(
      classes.map(({ name }) => name),
      fractions.map((fraction) => fraction.mul(volume)),
    ),
  };
}
