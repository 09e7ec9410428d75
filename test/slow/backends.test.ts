import { SLOW_CASES } from '../backends-cases.js';
import { compareBackends } from '../backends-suite.js';

compareBackends(SLOW_CASES, /./);
