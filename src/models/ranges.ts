/* The ranges that most physical values have, to spread into a declaration. */
import { NON_NEGATIVE } from './declare.js';

export const POSITIVE = { limits: NON_NEGATIVE, positive: true };
/** Known only to a factor. It may be zero. */
export const FACTOR = { limits: NON_NEGATIVE, logarithmic: true };
export const POSITIVE_FACTOR = { ...FACTOR, positive: true };
