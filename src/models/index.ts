import type { Model } from './model.js';

/** The systems of equations, by the name that a case gives as `model`. Each loads on demand. */
export const MODELS: Record<string, () => Promise<Model>> = {
  'shallow-water': async () => (await import('./shallow-water/model.js')).shallowWater,
  'debris-flow': async () => (await import('./debris-flow/index.js')).debrisFlow,
  'steep-terrain': async () => (await import('./steep-terrain/index.js')).steepTerrain,
  acoustics: async () => (await import('./acoustics/index.js')).acoustics,
  heat: async () => (await import('./heat/index.js')).heat,
  euler: async () => (await import('./euler/index.js')).euler,
  'reacting-euler': async () => (await import('./reacting-euler/index.js')).reactingEuler,
  burgers: async () => (await import('./burgers/index.js')).burgers,
  'advection-reaction': async () =>
    (await import('./advection-reaction/index.js')).advectionReaction,
};
