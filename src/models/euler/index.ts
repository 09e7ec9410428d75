/* The Euler equations of a perfect gas under gravity. */
import type { Axis } from '../../mesh/axis.js';
import type { Point } from '../../schemes/grid/law.js';
import type { Holding } from '../../schemes/grid/polynomials.js';
import { TABLEAUX } from '../../schemes/grid/runge-kutta.js';
import { methodOfLines } from '../../schemes/grid/scheme.js';
import { gainName } from '../../schemes/grid/problem.js';
import type { State } from '../../tensor/state.js';
import { type Tensor, tensor } from '../../tensor/tensor.js';
import { Vector } from '../../tensor/vector.js';
import { axesOf, gridProblem } from '../balance-law/system.js';
import type { Model, ModelContext, System } from '../model.js';
import { type Atmosphere, backgroundOf } from './background.js';
import { checkBackground, checkSettings, demandPositive } from './check.js';
import { GasLaw, velocityOf } from './gas-law.js';
import { type GasProblem, finiteDifferences } from './gas-schemes.js';
import { hlls } from './hlls.js';
import { ledgerOf } from './ledgers.js';
import { initialAir, perfectGas, quantitiesOf, supplyOf } from './perfect-gas.js';
import { type Settings, eulerShape } from './settings.js';
import { gasEnds, startingLevels } from './sides.js';
import { gasSystem } from './system.js';

function holdingOf({ name }: { name: string }): Holding {
  return name === 'hlls' ? 'averages' : 'points';
}

/**
 * Weight is the density over the background's, times the slope of the background's pressure
 * (Ghosh and Constantinescu 2016, eq. 42). `largest` is what `profile` and `bed` are shares of.
 */
function lawOf(
  settings: Settings,
  axes: readonly Axis[],
  largest: Atmosphere,
  typicalDensity: Tensor,
): GasLaw {
  const isVertical = axes.length === 2 && !settings.height;
  const law: GasLaw = new GasLaw(axes.length, perfectGas(settings), typicalDensity, (at, along) => {
    const force = (isVertical ? new Vector(0, along.y) : along).mul(
      at.density.mul(largest.pressure.div(largest.density).div(at.profile)),
    );
    return { ...law.asMomentum(force), energy: force.dot(velocityOf(at)) };
  });
  return law;
}

function build(settings: Settings, context: ModelContext): System {
  const { mesh, atStart } = context;
  const { scheme, background, height } = settings;
  const axes = axesOf(context, 'the model euler');
  checkSettings(settings, axes, context);
  const [holding, pulled] = [holdingOf(scheme), height ? axes : axes.slice(-1)];
  const heights = height ?? tensor(mesh.dimension === 2 ? mesh.y : mesh.x);
  const resting = backgroundOf(settings, heights, pulled, holding);
  const air = initialAir(settings, resting);
  const ended = (place: string): string => `this atmosphere ends below ${place}; lower the mesh`;
  demandPositive(resting.density.minimum(resting.pressure), ['background'], ended, context);
  for (const name of ['pressure', 'density'] as const) {
    const reason = (place: string): string => `the anomaly leaves no positive ${name} at ${place}`;
    demandPositive(air[name], ['initial'], reason, context);
  }
  if (scheme.name === 'hlls') checkBackground(air, resting, context);

  const largestOf = (field: Tensor): Tensor => tensor(atStart(field.max()));
  const largest = { density: largestOf(resting.density), pressure: largestOf(resting.pressure) };
  const law = lawOf(settings, axes, largest, largestOf(air.density));
  const initial = law.stateOf({ density: air.density }, air.velocity, air.pressure);
  const shares = {
    bed: resting.pressure.div(largest.pressure),
    profile: resting.density.div(largest.density),
  };
  const coefficients = { ...shares, ...startingLevels(law, { ...shares, ...initial }) };
  const surroundings = {
    boundaries: settings.boundaries,
    supplyOf: (imposed: State, { bed }: Point) =>
      supplyOf(settings, imposed, bed.mul(largest.pressure)),
    uneven: atStart(settings.gravity)[0] > 0 ? pulled : [],
  };
  const ends = gasEnds(law, axes, surroundings, context);
  const setup = { law, axes, ends, coefficients, holding, gainName };
  const problem = gridProblem(setup, initial, context) as GasProblem;

  const wind = new Vector(background.wind ?? 0, 0);
  const atRest = law.stateOf({ density: resting.density }, wind, resting.pressure);
  const space =
    scheme.name === 'hlls'
      ? hlls(problem, scheme, { acceleration: settings.gravity, axes: pulled, height, atRest })
      : finiteDifferences(problem, scheme);
  const advance = methodOfLines(problem, TABLEAUX[scheme.stepper], (cells: Point) =>
    problem.tendency(cells, (axis) => space.balanceAlong(axis, cells)),
  );
  const quantities = quantitiesOf(settings, law);
  const across = mesh.dimension === 2 ? 'm' : 'm2';
  return {
    ...gasSystem(problem, { ...space, advance }, initial, context),
    fixed: { restingDensity: resting.density, restingPressure: resting.pressure },
    quantities,
    columns: Object.keys(quantities),
    ledgers: {
      mass: ledgerOf(problem, 'density', `kg/${across}`),
      energy: ledgerOf(problem, 'energy', `J/${across}`, 'gravity'),
    },
    breakdown:
      'the pressure or the density may have fallen below zero there, as near a vacuum or a very strong shock; try scheme: hlls, whose order 1 is the safest',
  };
}

export const euler: Model<typeof eulerShape> = {
  shape: eulerShape,
  holdsAverages: ({ scheme }) => holdingOf(scheme) === 'averages',
  build,
};
