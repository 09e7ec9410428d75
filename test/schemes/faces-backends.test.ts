import { compareBackends } from '../backends-suite.js';
import { CASES } from './faces.cases.js';

compareBackends(CASES, /hllem/);
