import { z } from 'zod';
import { holdingOf } from '../balance-law/schemes.js';
import type { Model } from '../model.js';
import { schemeChoice, schemeNames } from '../scheme-choice.js';
import { gridSchemes } from './grid/schemes.js';
import type { GridSettings } from './grid/system.js';
import { faceSchemes } from './scheme.js';
import { type Settings, shallowWaterShape } from './settings.js';
import { buildOnFaces } from './system.js';

const schemes = z.discriminatedUnion('name', [...faceSchemes.options, ...gridSchemes.options]);
const shape = { ...shallowWaterShape, scheme: schemeChoice(schemes, 'hllc') };

/** The shallow-water equations, over a fixed or a mobile bed. */
export const shallowWater: Model<typeof shape> = {
  shape,
  holdsAverages: ({ scheme }) => holdingOf(scheme) === 'averages',
  async build(settings, context) {
    if (!schemeNames(gridSchemes).includes(settings.scheme.name))
      return buildOnFaces(settings as Settings, context);
    return (await import('./grid/system.js')).buildOnGrid(settings as GridSettings, context);
  },
};
