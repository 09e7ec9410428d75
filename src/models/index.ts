import type { Model } from './model.js';

/** The systems of equations, by the name that a case gives as `model`. Each loads on demand. */
export const MODELS: Record<string, () => Promise<Model>> = {
  'shallow-water': async () => (await import('./shallow-water/model.js')).shallowWater,
  'debris-flow': async () => (await import('./debris-flow/index.js')).debrisFlow,
  'steep-terrain': async () => (await import('./steep-terrain/index.js')).steepTerrain,
  burgers: async () => (await import('./burgers/index.js')).burgers,
  'advection-reaction': async () =>
    (await import('./advection-reaction/index.js')).advectionReaction,
};
