import type { Model } from './model.js';

/** The systems of equations, by the name that a case gives as `model`. Each loads on demand. */
export const MODELS: Record<string, () => Promise<Model>> = {
  'shallow-water': async () => (await import('./shallow-water/index.js')).shallowWater,
};
