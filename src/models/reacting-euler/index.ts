/* Dissociating air in a duct of varying area (Wang, Shu, Yee and Sjögreen 2009, eq. 61). */
import type { Point } from '../../schemes/grid/law.js';
import { gainName } from '../../schemes/grid/problem.js';
import type { State } from '../../tensor/state.js';
import { tensor } from '../../tensor/tensor.js';
import { Vector } from '../../tensor/vector.js';
import { axesOf, gridProblem } from '../balance-law/system.js';
import { GasLaw } from '../euler/gas-law.js';
import type { GasProblem } from '../euler/gas-schemes.js';
import { ledgerOf } from '../euler/ledgers.js';
import { gasEnds, startingLevels } from '../euler/sides.js';
import { gasSystem } from '../euler/system.js';
import type { Model, ModelContext, System } from '../model.js';
import { air } from './air.js';
import { massesIn, quantitiesOf, supplyOf } from './duct.js';
import { Reaction } from './reaction.js';
import { reactingScheme } from './scheme.js';
import { type Settings, reactingShape } from './settings.js';

/** Atoms are measured against at least this share of the oxygen, since there may be none at first. */
const TRACE = 1e-3;

function check({ boundaries }: Settings, { mesh, error }: ModelContext): void {
  if (mesh.dimension === 2)
    throw error(
      ['mesh'],
      'reacting-euler needs a 1D mesh; model: euler runs in 2D, without chemistry',
    );
  if (mesh.width) throw error(['mesh', 'width'], 'give the cross-section of a duct as area');
  for (const [side, given] of Object.entries(boundaries)) {
    if (typeof given === 'string' || 'temperature' in given) continue;
    const stray = ['oxygenFraction', 'dissociation'].find((key) => key in given);
    if (stray) throw error(['boundaries', side, stray], 'this needs a temperature beside it');
  }
}

function build(settings: Settings, context: ModelContext): System {
  check(settings, context);
  const { area, chemistry } = settings;
  const axes = axesOf(context, 'the model reacting-euler');
  const { velocity, pressure, oxygenFraction } = settings.initial;
  const masses = massesIn(settings, area, settings.initial);
  const [widest, heaviest] = [area, masses.density].map((field) =>
    tensor(context.atStart(field.max())),
  );
  const bed = area.div(widest);
  const law: GasLaw = new GasLaw(1, air(chemistry?.formationEnthalpy ?? 0), heaviest, (at) => ({
    mx: law.pressureOf(at).mul(at.bed.reciprocal()),
  }));
  const initial = law.stateOf(masses, new Vector(velocity, 0), pressure.mul(area));
  const duct = { bed, profile: bed, area, oxygenFraction };
  const coefficients = { ...duct, ...startingLevels(law, { ...duct, ...initial }) };
  const surroundings = {
    boundaries: settings.boundaries,
    supplyOf: (imposed: State, inside: Point) => supplyOf(settings, imposed, inside),
    uneven: context.atStart(bed).some((share) => share < 1) ? axes : [],
  };
  const ends = gasEnds(law, axes, surroundings, context);
  const setup = { law, axes, ends, coefficients, holding: 'points' as const, gainName };
  const sizes = { ...initial, atoms: initial.atoms.maximum(initial.oxygen.mul(TRACE)) };
  const problem = gridProblem(setup, sizes, context) as GasProblem;
  const scheme = reactingScheme(
    problem,
    settings.scheme,
    chemistry && new Reaction(chemistry, law),
  );
  const quantities = quantitiesOf(law);
  return {
    ...gasSystem(problem, scheme, initial, context),
    fixed: { area },
    quantities,
    columns: Object.keys(quantities),
    ledgers: {
      mass: ledgerOf(problem, 'density', 'kg'),
      oxygen: ledgerOf(problem, 'oxygen', 'kg'),
      energy: ledgerOf(problem, 'energy', 'J'),
    },
    breakdown:
      'the pressure may have fallen below zero there, or the chemistry moved too far in one step; lower time.cfl, or try scheme.upwinding: rusanov',
  };
}

export const reactingEuler: Model<typeof reactingShape> = { shape: reactingShape, build };
