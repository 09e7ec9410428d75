import { z } from 'zod';
import { balanceLaw } from '../balance-law/index.js';
import type { Model } from '../model.js';

/** u_t + (u²/2)_x = -u^power bed_x, and the same along y. */
function withPower(power: 1 | 2): Model {
  return balanceLaw({
    unknowns: { u: { description: 'The unknown', unit: '' } },
    coefficients: {
      bed: { description: 'Its slope drives u', unit: '', default: 0, mapped: true },
    },
    flux: ({ u }, { x, y }) => ({ u: u.square().mul(x.add(y)).mul(0.5) }),
    perSlope: ({ u }, { x, y }) => ({ u: u.pow(power).mul(x.add(y)).neg() }),
    onBed: power === 1 ? 'u' : undefined,
    steady: ({ u }, rise) => ({ u: power === 1 ? u.sub(rise) : u.mul(rise.neg().exp()) }),
  });
}

const FORMS = { linear: withPower(1), quadratic: withPower(2) };

const source = z
  .enum(['linear', 'quadratic'])
  .default('linear')
  .describe('Whether -u or -u² multiplies the slope of the bed');

/** Burgers' equation over a bed. */
export const burgers: Model = {
  ...FORMS.linear,
  shape: { ...FORMS.linear.shape, source },
  build: (settings, context) =>
    FORMS[settings.source as keyof typeof FORMS].build(settings, context),
};
