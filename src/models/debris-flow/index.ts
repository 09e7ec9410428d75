import { addN } from '../../tensor/ops.js';
import type { State } from '../../tensor/state.js';
import type { Tensor } from '../../tensor/tensor.js';
import { localSettings } from '../local-settings.js';
import { type Column, type Material, alongBed, slopeOf } from '../mixture/column.js';
import type { Readings } from '../mixture/quantities.js';
import { mixtureSystem } from '../mixture/system.js';
import type { Model, ModelContext, System } from '../model.js';
import { type Drag, manningCoefficient } from '../shallow-water/friction.js';
import { tangentOf } from '../shallow-water/sediment/slumping.js';
import { nonNegative, safeDepth } from '../shallow-water/water.js';
import { softPositive } from '../soft-positive.js';
import { type Pores, excessPerSpeed, segregate, segregationDiffusivity } from './pore-pressure.js';
import { type DebrisFlow, debrisFlowShape } from './settings.js';

/** Grains and fluid over a fixed bed, after Martínez-Aranda, Fernández-Pato and García-Navarro (2024). */
export const debrisFlow: Model<typeof debrisFlowShape> = { shape: debrisFlowShape, build };

function materialOf(
  { grains, fluid, gravity, scheme, initial }: DebrisFlow,
  { error }: ModelContext,
): Material {
  const total = addN(Object.values(grains).map(({ share }) => share));
  if (total.definition.values?.includes(0))
    throw error(['grains'], 'the shares add up to zero in some cells');
  const classes = Object.entries(grains).map(([key, { density, share }]) => {
    const name = `grains.${key}`;
    return [name, { name, density, share: share.div(total) }] as const;
  });
  return {
    constants: { gravity, thinDepth: scheme.thinDepth },
    fluidDensity: fluid.density,
    classes: Object.fromEntries(classes),
    filmFraction: initial.solidFraction,
  };
}

/** The grains' weight on the bed, less the excess pressure, over the hydrostatic pressure. */
function effectiveStress({ porePressure }: Pores, column: Column, fromShear: Tensor): Tensor {
  const load = column.heaviness
    .sub(1)
    .sub(porePressure.excess ?? 0)
    .sub(fromShear);
  return softPositive(load, porePressure.liquefactionWidth);
}

function build(settings: DebrisFlow, context: ModelContext): Promise<System> {
  const { friction, fluid, gravity, porePressure } = settings;
  const material = materialOf(settings, context);
  if (settings.initial.solidFraction.definition.values?.every((value) => value === 0))
    context.warn(
      'initial.solidFraction is zero, so the flow starts as clear fluid with no Coulomb friction',
    );

  const drag = (column: Column, speed: Tensor): Drag => {
    const thickness = safeDepth(column.thickness, material.constants);
    const grip = tangentOf(friction.angle).mul(gravity).div(column.heaviness.mul(column.stretch));
    // Suction grows with speed and can be stiff, so it is a linear drag and is taken implicitly.
    const perSpeed = excessPerSpeed(settings, column);
    const pressing = nonNegative(perSpeed);
    return {
      yielding: effectiveStress(settings, column, pressing.mul(speed)).mul(grip).mul(thickness),
      linear: pressing.sub(perSpeed).mul(grip),
      quadratic: friction.n && manningCoefficient(friction.n, thickness, gravity),
    };
  };

  const local = localSettings({ porePressure, fluid, gravity }, 'pores');
  const hydrostatic = ({ depth }: Column): Tensor => depth.mul(fluid.density.mul(gravity));
  const pressure = (column: Column, fields: State): Tensor => {
    const pores = local.from(fields);
    const fromShear = excessPerSpeed(pores, column).mul(alongBed(column.velocity, slopeOf(fields)));
    return column.heaviness.sub(effectiveStress(pores, column, fromShear)).mul(hydrostatic(column));
  };
  const names = Object.keys(settings.grains);
  const perClass = names.map((name, i): [string, Readings[string]] => [
    `fraction.${name}`,
    { unit: '', of: ({ fractions }) => fractions[i] },
  ]);

  return mixtureSystem(
    settings,
    {
      material,
      isSteep: settings.slopeCorrection,
      canStop: true,
      drag,
      ...(porePressure.dilatancy?.segregation && {
        exchange: (...step) => segregate(settings, material, ...step),
        diffusivity: (column, speed) => segregationDiffusivity(settings, column, speed),
      }),
      readings: {
        density: { unit: 'kg/m3', of: ({ heaviness }) => heaviness.mul(fluid.density) },
        normalStress: { unit: 'Pa', of: (column) => column.heaviness.mul(hydrostatic(column)) },
        porePressure: { unit: 'Pa', of: pressure },
        ...(names.length > 1 && Object.fromEntries(perClass)),
      },
      fixed: local.fixed,
    },
    context,
  );
}
