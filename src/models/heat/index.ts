import type { Mesh } from '../../mesh/mesh.js';
import type { Medium } from '../../schemes/linear-system.js';
import { type Tensor, broadcast } from '../../tensor/tensor.js';
import { compact } from '../../tensor/vector.js';
import { type Declaration, constant, field } from '../declare.js';
import { linearModel, linearShape } from '../linear-system.js';
import type { Model } from '../model.js';
import { POSITIVE_FACTOR } from '../ranges.js';

const CONDUCTIVITY: Declaration = {
  description: 'Thermal conductivity',
  unit: 'W/m/K',
  ...POSITIVE_FACTOR,
  mapped: true,
};
const CAPACITY: Declaration = {
  description: 'Heat capacity of a unit volume',
  unit: 'J/m3/K',
  ...POSITIVE_FACTOR,
  mapped: true,
};

const UNKNOWNS = {
  temperature: { description: 'Temperature, from any zero', unit: 'K' },
  flux: { description: 'Flux of heat along x', unit: 'W/m2' },
};

const shape = {
  conductivity: field(CONDUCTIVITY),
  capacity: field(CAPACITY),
  heating: field({ description: 'Heat released in a unit volume', unit: 'W/m3' }).prefault(0),
  relaxationTime: constant({
    description:
      'Lag of the flux; by default about a quarter of the least time to diffuse across a cell',
    unit: 's',
    ...POSITIVE_FACTOR,
  }).optional(),
  ...linearShape(UNKNOWNS, ['wall', 'periodic']),
};

/** The power of the mean that stands for the greatest diffusivity. */
const SHARPNESS = 8;

/**
 * It shrinks as the square of the cells, so the limit is Fourier's law. The greatest diffusivity
 * itself would put a kink in the cost at a uniform field, which is where most fits start.
 */
function defaultRelaxation(diffusivity: Tensor, mesh: Mesh): Tensor {
  const scale = diffusivity.max().stopGradient();
  const greatest = diffusivity
    .div(scale)
    .pow(SHARPNESS)
    .mean()
    .pow(1 / SHARPNESS)
    .mul(scale);
  return greatest.reciprocal().mul(mesh.spacing[0] ** 2 / 4);
}

/**
 * A steady state depends on neither capacity nor inertia. With these, its slowest mode is about
 * critically damped, and dies in a number of steps that grows as the cells, not as their square.
 */
function quickToSettle(medium: Medium, mesh: Mesh): Medium {
  const whole = broadcast(medium.resistance.mul(compact(mesh.area)), mesh.cellCount).sum();
  const impedance = whole.div(Math.PI);
  return { ...medium, capacity: impedance.reciprocal(), inertia: impedance };
}

/** C T_t + q_x = φ and ε q_t + k T_x = -q (Navas-Montilla and Özgen-Xian 2020, eq. 69). */
export const heat: Model<typeof shape> = {
  shape,
  build(settings, context) {
    const { conductivity, capacity, heating, relaxationTime, boundaries } = settings;
    const { mesh } = context;
    const resistance = conductivity.reciprocal();
    const lag = relaxationTime ?? defaultRelaxation(conductivity.div(capacity), mesh);
    const medium = { capacity, inertia: resistance.mul(lag), supply: heating, resistance };
    const isHeld = Object.values(boundaries).some(
      (end) => typeof end === 'object' && end.temperature,
    );
    return linearModel(
      {
        unknowns: UNKNOWNS,
        fields: { conductivity: [conductivity, CONDUCTIVITY], capacity: [capacity, CAPACITY] },
        medium,
        settling: isHeld
          ? quickToSettle(medium, mesh)
          : 'a steady state needs a temperature at one end; give one, or time.end',
        account: { name: 'heat', unit: 'J/m2', supply: 'heating' },
      },
      settings,
      context,
    );
  },
};
