import { scalar, tensor } from '../../tensor/tensor.js';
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
    description: 'Lag of the flux; by default a quarter of the least time to diffuse across a cell',
    unit: 's',
    ...POSITIVE_FACTOR,
  }).optional(),
  ...linearShape(UNKNOWNS, ['wall', 'periodic']),
};

/** C T_t + q_x = φ and ε q_t + k T_x = -q (Navas-Montilla and Özgen-Xian 2020, eq. 69). */
export const heat: Model<typeof shape> = {
  shape,
  build(settings, context) {
    const { conductivity, capacity, heating, relaxationTime } = settings;
    // The default shrinks as the square of the cells, so the limit is Fourier's law.
    const decay =
      relaxationTime?.reciprocal() ??
      conductivity
        .div(capacity)
        .max()
        .mul(tensor(4 / context.mesh.spacing[0] ** 2));
    const zero = scalar(0);
    const matrix = [
      [zero, capacity.reciprocal()],
      [conductivity.mul(decay), zero],
    ];
    return linearModel(
      UNKNOWNS,
      { conductivity: [conductivity, CONDUCTIVITY], capacity: [capacity, CAPACITY] },
      { matrix, forcing: [heating.div(capacity), zero], decay: [zero, decay] },
      settings,
      context,
    );
  },
};
