import { line, shoal } from '../backends-cases.js';
import { scalarLaw } from './weno5.cases.js';

export const CASES = {
  ader: shoal('ader', line),
  'ader that keeps all steady states': shoal({ name: 'ader', keeps: 'all' }, line),
  "ader for Burgers' equation": scalarLaw('burgers', 'ader'),
};
