import { compareBackends } from '../backends-suite.js';
import { VARIANTS } from '../schemes/faces.cases.js';

compareBackends(VARIANTS, /line/);
