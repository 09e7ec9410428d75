import { z } from 'zod';
import { LIMITERS } from '../../schemes/limiters.js';
import {
  type TimeStepper,
  averagedEuler,
  imexSsp322,
  semiImplicitEuler,
} from '../../schemes/time-steppers.js';
import { type Bound, NON_NEGATIVE, constant } from '../declare.js';
import { schemeChoice } from '../scheme-choice.js';
import { section } from '../section.js';
import { muscl } from './reconstruction/muscl.js';
import type { Reconstruction, Sides } from './reconstruction/sides.js';
import { staircase, surfaceReconstruction } from './reconstruction/surface.js';
import { augmentedFlux, augmentedRoe, hlls } from './riemann/augmented.js';
import { type Levelling, toBlendedBed, toHigherBed } from './riemann/bed-step.js';
import { type FaceFlux, hllcFlux } from './riemann/hllc.js';
import type { Constants } from './water.js';

const thinDepth = constant({
  description: 'Water shallower than this is slowed in proportion to its depth',
  unit: 'm',
  limits: NON_NEGATIVE,
  positive: true,
  numerical: true,
}).prefault(1e-6);

/** The schemes that work face by face, and so on any mesh. */
export const faceSchemes = z.discriminatedUnion('name', [
  section({
    name: z.literal('hllc'),
    reconstruction: z
      .enum(['surface', 'hydrostatic'])
      .default('surface')
      .describe('hydrostatic biases n on thin flows'),
    thinDepth,
  }),
  section({
    name: z.literal('muscl'),
    limiter: z.enum(['smooth', 'barth', 'maximum-principle']).default('smooth'),
    thinDepth,
  }),
  section({
    name: z.enum(['aroe', 'hlls']),
    entropyFix: z
      .boolean()
      .default(true)
      .describe('Without it, a jump stands where the flow turns supercritical'),
    thinDepth,
  }),
]);

export const schemeSchema = schemeChoice(faceSchemes, 'hllc');

/** The parts of a scheme. */
export interface Scheme {
  reconstruction: Reconstruction;
  /** A cheap one, for the wave speeds at boundaries. */
  firstOrder: Reconstruction;
  levelling: Levelling;
  flux(sides: Sides, constants: Constants): FaceFlux;
  stepper: TimeStepper;
  /** For marching to a steady state, which must not depend on the step. */
  steadyStepper: TimeStepper;
  /** The default Courant number. Below 3/4 a lone wet cell cannot lose more than it holds. */
  cfl: number;
}

export function schemeOf(options: Bound<z.output<typeof faceSchemes>>): Scheme {
  const isPlain = options.name === 'hllc' && options.reconstruction === 'hydrostatic';
  const levelling = isPlain ? toHigherBed : toBlendedBed;
  const base: Scheme = {
    reconstruction: isPlain ? staircase : surfaceReconstruction,
    firstOrder: isPlain ? staircase : surfaceReconstruction,
    levelling,
    flux: (sides, constants) => hllcFlux(...levelling(sides), constants),
    stepper: semiImplicitEuler,
    steadyStepper: semiImplicitEuler,
    cfl: 0.7,
  };
  if (options.name === 'hllc') return base;
  if (options.name === 'muscl') {
    const reconstruction = muscl(LIMITERS[options.limiter]);
    return {
      ...base,
      reconstruction,
      stepper: imexSsp322,
      steadyStepper: averagedEuler,
      cfl: 0.45,
    };
  }
  const solver = (options.name === 'aroe' ? augmentedRoe : hlls)(options.entropyFix);
  return {
    ...base,
    flux: (sides, constants) =>
      augmentedFlux(solver, sides, base.flux(sides, constants), constants),
  };
}
