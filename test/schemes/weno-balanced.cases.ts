import { line, shoal } from '../backends-cases.js';
import { scalarLaw } from './weno5.cases.js';

const scheme = { name: 'weno-balanced', order: 3 };

export const CASES = {
  'weno-balanced': shoal(scheme, line),
  "weno-balanced for Burgers' equation": scalarLaw('burgers', scheme, { source: 'quadratic' }),
};
