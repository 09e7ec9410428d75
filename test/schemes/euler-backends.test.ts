import { compareBackends } from '../backends-suite.js';
import { CASES } from './euler.cases.js';
import { CASES as REACTING } from './reacting-euler.cases.js';

// The others take long to compile, and are among the slow tests.
compareBackends({ 'euler by hlls': CASES['euler by hlls'], ...REACTING }, /hlls/);
