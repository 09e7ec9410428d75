import { compareBackends } from '../backends-suite.js';
import { CASES } from './euler.cases.js';
import { CASES as REACTING } from './reacting-euler.cases.js';

compareBackends({ ...CASES, ...REACTING }, /hlls/);
