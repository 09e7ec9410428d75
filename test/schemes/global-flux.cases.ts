import { line, shoal } from '../backends-cases.js';

export const CASES = {
  'global-flux': shoal({ name: 'global-flux', order: 3, quadrature: 4 }, line),
  'global-flux-fv': shoal({ name: 'global-flux-fv', order: 3, stepper: 'ssp-rk3' }, line),
};
