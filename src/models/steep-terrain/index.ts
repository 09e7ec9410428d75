import type { z } from 'zod';
import type { State } from '../../tensor/state.js';
import { type Tensor, scalar } from '../../tensor/tensor.js';
import { type Bound, constant, field } from '../declare.js';
import { type Column, type Material, alongBed, slopeOf } from '../mixture/column.js';
import { FRACTION, fluidDensity, grainDensity, mixtureShape } from '../mixture/settings.js';
import { mixtureSystem } from '../mixture/system.js';
import type { Model, ModelContext, System } from '../model.js';
import { FACTOR, POSITIVE_FACTOR } from '../ranges.js';
import { section } from '../section.js';
import { nonNegative, safeDepth } from '../shallow-water/water.js';

const shape = {
  ...mixtureShape,
  fluid: section({ density: fluidDensity }).prefault({}),
  friction: section({
    drag: field({
      description: 'Bed stress over density and speed squared',
      unit: '',
      ...FACTOR,
      plausible: [0, 1],
      mapped: true,
    }),
  }),
  sediment: section({
    diameter: constant({
      description: 'Grain diameter',
      unit: 'm',
      ...POSITIVE_FACTOR,
      plausible: [1e-6, 0.3],
    }),
    density: grainDensity,
    bedFraction: constant({
      description: 'Grains in a unit volume of bed',
      unit: '',
      limits: FRACTION,
      positive: true,
    }).prefault(0.65),
    erodibility: field({ description: 'Coefficient of erosion', unit: '', ...FACTOR }),
    settlingVelocity: constant({
      description: 'Settling velocity of a lone grain',
      unit: 'm/s',
      ...FACTOR,
    }),
    activeThickness: constant({
      description: 'Thinner flows neither erode nor deposit; the diameter by default',
      unit: 'm',
      ...POSITIVE_FACTOR,
    }).optional(),
    sharpness: constant({
      description: 'That switch is rounded within a factor of exp(1 / sharpness)',
      unit: '',
      ...POSITIVE_FACTOR,
      numerical: true,
    }).prefault(10),
  }),
};

type Settings = Bound<z.output<z.ZodObject<typeof shape>>>;

/** A suspension that erodes and builds terrain of any slope, after Langham et al. */
export const steepTerrain: Model<typeof shape> = { shape, build };

/** The values of a setting, unless it is a control. */
function known(value: Tensor): Float64Array | undefined {
  return value.definition.values;
}

function check(
  { sediment, fluid, viscosity, initial }: Settings,
  { error, warn }: ModelContext,
): void {
  if (known(sediment.density.sub(fluid.density))?.some((excess) => excess <= 0))
    throw error(['sediment', 'density'], 'the grains must be denser than the fluid');
  if (known(initial.solidFraction.sub(sediment.bedFraction))?.some((excess) => excess > 0))
    throw error(['initial', 'solidFraction'], 'cannot exceed sediment.bedFraction');
  const exchanges = [sediment.erodibility, sediment.settlingVelocity].some(
    (rate) => known(rate)?.some(Boolean) ?? true,
  );
  if (exchanges && (!viscosity || known(viscosity)?.includes(0))) {
    warn(
      'without viscosity these equations are ill-posed where the flow is critical: a finer mesh ' +
        'gives more noise, and gradients mean little. Give an eddy viscosity, such as 0.2',
    );
  }
}

function build(settings: Settings, context: ModelContext): Promise<System> {
  check(settings, context);
  const { sediment, fluid, friction, gravity } = settings;
  const { bedFraction, diameter, density } = sediment;
  const constants = { gravity, thinDepth: settings.scheme.thinDepth };
  const material: Material = {
    constants,
    fluidDensity: fluid.density,
    classes: { sediment: { name: 'grains', density, share: scalar(1) } },
    filmFraction: scalar(0),
  };

  /** Erosion, and hindered settling taken implicitly. What the bed loses, the flow gains exactly. */
  const exchange = (fields: State, column: Column, dt: Tensor): State => {
    const { stretch, thickness } = column;
    const grainSpeed = density
      .div(fluid.density)
      .sub(1)
      .mul(gravity)
      .mul(diameter)
      .div(stretch)
      .sqrt();
    const erosion = alongBed(column.velocity, slopeOf(fields))
      .square()
      .mul(friction.drag.mul(sediment.erodibility))
      .div(grainSpeed);
    const settling = nonNegative(column.solidFraction.div(bedFraction).neg().add(1)).mul(
      sediment.settlingVelocity,
    );
    const submergence = safeDepth(thickness, constants).div(sediment.activeThickness ?? diameter);
    const exposure = submergence
      .log()
      .mul(sediment.sharpness)
      .tanh()
      .add(1)
      .mul(stretch.mul(dt).mul(0.5));
    const grains = fields.grains
      .add(erosion.mul(exposure))
      .div(settling.mul(exposure).div(safeDepth(fields.volume, constants)).add(1));
    const lowering = grains.sub(fields.grains).div(bedFraction);
    return { grains, volume: fields.volume.add(lowering), bed: fields.bed.sub(lowering) };
  };

  return mixtureSystem(
    settings,
    {
      material,
      isSteep: true,
      canStop: false,
      bedFraction,
      drag: () => ({ quadratic: friction.drag }),
      exchange,
      readings: {
        concentration: { unit: 'kg/m3', of: ({ solidFraction }) => solidFraction.mul(density) },
        density: { unit: 'kg/m3', of: ({ heaviness }) => heaviness.mul(fluid.density) },
      },
      fixed: {},
    },
    context,
  );
}
