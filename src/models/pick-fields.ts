import { Tensor } from '../tensor/tensor.js';

/** The same settings with every field on the cells picked by `pick`, for use on faces. */
export function pickFields<Settings>(
  settings: Settings,
  pick: (field: Tensor) => Tensor,
): Settings {
  if (settings instanceof Tensor)
    return (settings.size > 1 ? pick(settings) : settings) as Settings;
  if (typeof settings !== 'object' || settings === null) return settings;
  const entries = Object.entries(settings).map(([key, value]) => [key, pickFields(value, pick)]);
  return Object.fromEntries(entries) as Settings;
}
