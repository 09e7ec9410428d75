import { line, shoal } from '../backends-cases.js';

export const CASES = { 'all-froude': shoal('all-froude', line) };
