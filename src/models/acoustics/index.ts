import { scalar } from '../../tensor/tensor.js';
import { type Declaration, field } from '../declare.js';
import { linearModel, linearShape } from '../linear-system.js';
import type { Model } from '../model.js';
import { POSITIVE_FACTOR } from '../ranges.js';

const material = { ...POSITIVE_FACTOR, mapped: true };
const BULK_MODULUS: Declaration = { description: 'Bulk modulus', unit: 'Pa', ...material };
const DENSITY: Declaration = { description: 'Density', unit: 'kg/m3', ...material };

const UNKNOWNS = {
  pressure: { description: 'Pressure above that at rest', unit: 'Pa' },
  velocity: { description: 'Velocity along x', unit: 'm/s' },
};

const shape = {
  bulkModulus: field(BULK_MODULUS),
  density: field(DENSITY),
  ...linearShape(UNKNOWNS, ['wall', 'open', 'periodic']),
};

/** p_t + K u_x = 0 and ρ u_t + p_x = 0 (Navas-Montilla and Özgen-Xian 2020, eq. 65). */
export const acoustics: Model<typeof shape> = {
  shape,
  build(settings, context) {
    const { bulkModulus, density } = settings;
    const none = scalar(0);
    return linearModel(
      {
        unknowns: UNKNOWNS,
        fields: { bulkModulus: [bulkModulus, BULK_MODULUS], density: [density, DENSITY] },
        medium: {
          capacity: bulkModulus.reciprocal(),
          inertia: density,
          supply: none,
          resistance: none,
        },
        settling: 'sound does not settle to a steady state; give time.end',
      },
      settings,
      context,
    );
  },
};
