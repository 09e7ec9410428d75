/* Shallow water under a scheme of high order. */
import { describeCell } from '../../../mesh/mesh.js';
import { leastSquaresGradient } from '../../../schemes/gradient.js';
import { gainName } from '../../../schemes/grid/problem.js';
import type { State } from '../../../tensor/state.js';
import { type Tensor, tensor } from '../../../tensor/tensor.js';
import { compact } from '../../../tensor/vector.js';
import { holdingOf } from '../../balance-law/schemes.js';
import { axesOf, gridProblem, gridSystem } from '../../balance-law/system.js';
import type { ModelContext, System } from '../../model.js';
import { ledgersOf, waterGain } from '../accounts.js';
import { groupBoundaries } from '../boundaries/group.js';
import { initialState } from '../initial-state.js';
import { flowQuantities, sectionWeight } from '../quantities.js';
import type { Settings } from '../settings.js';
import { Sources } from '../sources.js';
import { endOf } from './ends.js';
import { THIN_DEPTH, WaterLaw, type WaterProblem } from './law.js';
import { DRYING, type GridSchemeOptions, waterScheme } from './schemes.js';

export type GridSettings = Omit<Settings, 'scheme'> & { scheme: GridSchemeOptions };

const ADVICE = '; muscl and hllc can do that';

function refuseExtras(settings: GridSettings, { error }: ModelContext): void {
  const refuse = (path: string[], what: string): Error =>
    error(path, `the scheme ${settings.scheme.name} cannot model ${what}${ADVICE}`);
  for (const key of ['sediment', 'viscosity', 'infiltration'] as const)
    if (settings[key]) throw refuse([key], key);
  if (settings.friction.law === 'herschel-bulkley')
    throw refuse(['friction', 'law'], 'a yield stress');
  for (const [name, condition] of Object.entries(settings.boundaries))
    if (typeof condition === 'object' && condition.runoff)
      throw refuse(['boundaries', name, 'runoff'], 'a catchment');
}

function refuseDryBed(depth: Tensor, name: string, { mesh, error, atStart }: ModelContext): void {
  const cell = atStart(depth).findIndex((value) => !(value > THIN_DEPTH));
  if (cell < 0) return;
  const reason = `${name} needs a wet bed, but it starts dry at ${describeCell(mesh, cell)}`;
  throw error(['scheme'], `${reason}; muscl and hllc handle dry beds`);
}

export async function buildOnGrid(settings: GridSettings, context: ModelContext): Promise<System> {
  const { mesh } = context;
  const { scheme, friction, gravity, bed } = settings;
  const axes = axesOf(context, scheme.name, '; muscl and hllc run on any mesh');
  refuseExtras(settings, context);
  const constants = { gravity, thinDepth: tensor(THIN_DEPTH) };
  const initial = initialState(settings, constants, context);
  const isWetOnly = !DRYING.includes(scheme.name);
  if (isWetOnly) refuseDryBed(initial.depth, scheme.name, context);

  const law = new WaterLaw(mesh.dimension, gravity, friction);
  const boundaries = groupBoundaries(settings.boundaries, friction, context);
  const region = { mesh, area: compact(mesh.area), boundaries };
  const sources = new Sources(settings, region, context);
  // Levels from the mean bed keep squares small, and results free of the user's datum.
  const datum = bed.mean();
  const terrain = { mesh, friction, constants, gradient: leastSquaresGradient(mesh) };
  const ends = axes.flatMap((axis) =>
    (axis.isPeriodic ? [] : axis.sides).map((name, side) => {
      const boundary = boundaries.find((each) => each.name === name);
      return [name, endOf(boundary, axis, side, { law, terrain, datum })] as const;
    }),
  );
  const setup = {
    law,
    axes,
    ends: Object.fromEntries(ends),
    coefficients: { bed: bed.sub(datum), ...law.frictionFields },
    holding: holdingOf(scheme),
    gainName: (unknown: string, side: string): string =>
      unknown === 'depth' ? waterGain(side) : gainName(unknown, side),
    forcing: (time: Tensor): State => {
      const { rise, gains } = sources.supply(time);
      return { depth: rise, ...gains };
    },
  };
  const problem = gridProblem(setup, initial, context) as WaterProblem;
  const system = gridSystem(
    problem,
    await waterScheme(problem, scheme, settings.boundaries),
    initial,
    context,
  );
  return {
    ...system,
    step(state, time, phase) {
      const step = system.step(state, time, phase);
      return { ...step, advance: (dt) => sources.drain(step.advance(dt), time, dt) };
    },
    fixed: { bed },
    positive: 'depth',
    sectionWeight,
    quantities: flowQuantities(mesh, constants),
    columns: ['bed', 'depth', 'level', ...['u', 'v'].slice(0, mesh.dimension)],
    ledgers: ledgersOf(region, sources),
    breakdown: isWetOnly
      ? `${scheme.name} needs a wet bed, which may have run dry there; muscl and hllc handle dry beds`
      : undefined,
  };
}
