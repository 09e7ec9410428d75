/* The parts of a face-by-face scheme, and the two plain sets that the others start from. */
import { LIMITERS, type Limiter } from '../../../schemes/limiters.js';
import {
  type TimeStepper,
  averagedEuler,
  imexSsp322,
  semiImplicitEuler,
} from '../../../schemes/time-steppers.js';
import type { Tensor } from '../../../tensor/tensor.js';
import type { Vector } from '../../../tensor/vector.js';
import type { ModelContext, System } from '../../model.js';
import type { Domain, Flow } from '../flow.js';
import { keptByFriction } from '../friction.js';
import { type Slopes, muscl } from '../reconstruction/muscl.js';
import type { Reconstruction, Sides } from '../reconstruction/sides.js';
import { staircase, surfaceReconstruction } from '../reconstruction/surface.js';
import { type Levelling, toBlendedBed, toHigherBed } from '../riemann/bed-step.js';
import { type FaceFlux, hllcFlux } from '../riemann/hllc.js';
import type { Constants, Water } from '../water.js';

/** Friction acts in the cells between the stages of a step, or with the fluxes. */
export interface FrictionTreatment {
  /** The share of momentum that a cell keeps. */
  kept: typeof keptByFriction;
  /** The momentum that each cell loses, given what its faces take without friction. */
  withOutflow(outflow: Vector, flow: Flow, domain: Domain): Vector;
}

/** A depth below which a cell counts as dry. */
export interface Drying {
  isDry(depth: Tensor): Tensor;
  /** The flow without what would cross between two dry cells. */
  closed(flow: Flow, depth: Tensor): Flow;
}

const FEATURES = {
  sediment: 'sediment',
  mud: 'a yield stress',
  mixture: 'this model',
  steady: 'the search for a steady state',
};

export type Feature = keyof typeof FEATURES;

export interface Scheme extends Pick<System, 'discontinuity' | 'breakdown'> {
  reconstruction: Reconstruction;
  /** A cheap one, for the wave speeds at boundaries. */
  firstOrder: Reconstruction;
  /** Takes its place with the face values of a time `lead` later. `rise` is from rain and sources. */
  predictor?(domain: Domain, lead: Tensor, rise: Tensor): Reconstruction;
  /** For what the flow carries. None at first order. */
  limiter?: Limiter;
  levelling: Levelling;
  flux(sides: Sides, constants: Constants): FaceFlux;
  friction: FrictionTreatment;
  drying?(initialDepth: Tensor): Drying;
  stepper: TimeStepper;
  /** For marching to a steady state, which must not depend on the step. */
  steadyStepper: TimeStepper;
  /** The default Courant number. Below 3/4 a lone wet cell cannot lose more than it holds. */
  cfl: number;
  /** Why it misses the speed of a thin sheet on a slope, if it does. */
  missesSheets?: string;
  /** What it cannot be combined with, and why. */
  refusals?: Partial<Record<Feature, string>>;
}

export function requireOf({ refusals }: Scheme, feature: Feature, { error }: ModelContext): void {
  const reason = refusals?.[feature];
  if (!reason) return;
  throw error(
    ['scheme'],
    `this scheme does not work with ${FEATURES[feature]}, since ${reason}; use muscl or hllc`,
  );
}

/** A solver for a flat bed, behind a levelling. */
export function levelled(
  levelling: Levelling,
  solver: (left: Water, right: Water, constants: Constants) => FaceFlux,
): Pick<Scheme, 'levelling' | 'flux'> {
  return { levelling, flux: (sides, constants) => solver(...levelling(sides), constants) };
}

export function slopesOf(limiter: keyof typeof LIMITERS, sheets = true): Slopes {
  return { limiter: LIMITERS[limiter], sheets };
}

export function firstOrderScheme(bed: 'surface' | 'hydrostatic', solver = hllcFlux): Scheme {
  const reconstruction = bed === 'surface' ? surfaceReconstruction : staircase;
  return {
    reconstruction,
    firstOrder: reconstruction,
    ...levelled(bed === 'surface' ? toBlendedBed : toHigherBed, solver),
    friction: { kept: keptByFriction, withOutflow: (outflow) => outflow },
    stepper: semiImplicitEuler,
    steadyStepper: semiImplicitEuler,
    cfl: 0.7,
  };
}

export function musclScheme(slopes: Slopes, solver = hllcFlux): Scheme {
  return {
    ...firstOrderScheme('surface', solver),
    reconstruction: muscl(slopes),
    limiter: slopes.limiter,
    stepper: imexSsp322,
    steadyStepper: averagedEuler,
    cfl: 0.45,
  };
}
