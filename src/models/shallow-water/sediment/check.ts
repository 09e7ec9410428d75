import type { ModelContext } from '../../model.js';
import type { Settings } from '../settings.js';

/** Refuses sediment settings that lack something which they need from the rest of the case. */
export function checkSediment(
  { sediment, friction, boundaries }: Settings,
  { error }: ModelContext,
): void {
  const laws = [sediment?.bedload?.law, sediment?.suspended?.erosion?.law];
  const usesShields = laws.find((law) => law && law !== 'grass' && law !== 'partheniades');
  if (usesShields && !sediment?.diameter)
    throw error(['sediment'], `${usesShields} needs a diameter`);
  const usesStress = laws.find((law) => law && law !== 'grass');
  if (usesStress && friction.law === 'none' && !sediment?.skinFriction) {
    throw error(['sediment'], `${usesStress} needs a bed stress: give friction or skinFriction`);
  }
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
