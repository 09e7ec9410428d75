/* The first-order schemes that differ from the default only in their Riemann solver. */
import { augmented, augmentedRoe, hlls } from '../riemann/augmented.js';
import { forceFlux } from '../riemann/centred.js';
import { type WetSolver, fadingFlux } from '../riemann/fading.js';
import { hllem } from '../riemann/hllem.js';
import { hydrodynamic } from '../riemann/hydrodynamic.js';
import { pathConservative } from '../riemann/path-conservative.js';
import type { FaceOptions } from '../scheme.js';
import { type Scheme, firstOrderScheme } from './parts.js';

type Options = Exclude<FaceOptions, { name: 'muscl' | 'prebalanced' | 'slic' | 'muscl-hancock' }>;

function fading(solver: WetSolver): Scheme {
  const base = firstOrderScheme('surface');
  return {
    ...base,
    flux: (sides, constants) => fadingFlux(solver, sides, base.flux(sides, constants), constants),
    breakdown: 'this Riemann solver is less robust near critical flow than that of hllc; try that',
  };
}

export function withSolver(options: Options): Scheme {
  switch (options.name) {
    case 'force':
      return firstOrderScheme(options.reconstruction, forceFlux);
    case 'hllc':
      return fading(hydrodynamic);
    case 'hllem':
      return fading(hllem(options.energyBalanced));
    case 'path-conservative':
      return fading(pathConservative(options.energyBalanced));
    default: {
      const solver = (options.name === 'aroe' ? augmentedRoe : hlls)(options.entropyFix);
      return {
        ...fading(augmented(solver, options.energyBalanced)),
        discontinuity: `${options.name} switches where the flow turns critical on a sloping bed, and hllem does not`,
      };
    }
  }
}
