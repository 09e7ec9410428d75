import { island, line } from '../backends-cases.js';

export const CASES = { dg: { ...island('dg', line), time: { end: 1.5 } } };
