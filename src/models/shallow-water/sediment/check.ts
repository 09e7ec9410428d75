import type { ModelContext } from '../../model.js';
import type { Settings } from '../settings.js';

/** Refuses sediment settings that lack something which they need from the rest of the case. */
export function checkSediment(
  { sediment, friction, boundaries }: Settings,
  { error }: ModelContext,
): void {
  const { bedload, suspended } = sediment ?? {};
  const erosion = suspended?.erosion?.law;
  const usesShields =
    (bedload?.law !== 'grass' && bedload?.law) ||
    (bedload?.movingLayer && 'movingLayer') ||
    (bedload?.slopeEffect && 'slopeEffect') ||
    (erosion !== 'partheniades' && erosion);
  if (usesShields && !sediment?.diameter)
    throw error(['sediment'], `${usesShields} needs a diameter`);
  if (suspended && !suspended.settlingVelocity && !sediment?.diameter)
    throw error(['sediment', 'suspended'], 'give a settlingVelocity, or sediment.diameter');
  const usesStress = usesShields || erosion;
  if (usesStress && friction.law === 'none' && !sediment?.skinFriction) {
    throw error(['sediment'], `${usesStress} needs a bed stress: give friction or skinFriction`);
  }
  if (sediment && friction.law === 'herschel-bulkley')
    throw error(['sediment'], 'the laws of transport hold in water, not in mud');
  for (const [name, condition] of Object.entries(boundaries)) {
    if (typeof condition === 'string') continue;
    for (const [key, load] of [
      ['concentration', 'suspended'],
      ['bedload', 'bedload'],
    ] as const) {
      if (!condition[key] || sediment?.[load]) continue;
      throw error(['boundaries', name, key], `there is no sediment.${load} to carry it`);
    }
  }
}
