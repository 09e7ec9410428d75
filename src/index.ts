export type { BackendName } from './backends/index.js';
export type { CaseData } from './case/schema.js';
export { ComputationError, InputError, QueueError } from './errors.js';
export { init } from './study/examples.js';
export type {
  CalibrateOptions,
  CostInputs,
  GlobalOptions,
  Progress,
  SampleOptions,
  StudyOptions,
  TwinOptions,
} from './study/options.js';
export type { Result, Summary } from './study/result.js';
export { type ControlValues, Study, calibrate, check, run, sensitivity } from './study/study.js';
export { writeResults } from './report/write.js';
export { type BalanceLaw, balanceLaw } from './models/balance-law/index.js';
export { where } from './tensor/ops.js';
export { type Tensor, tensor } from './tensor/tensor.js';
export type { FrictionInputs } from './models/shallow-water/friction.js';
export type { TransportInputs } from './models/shallow-water/sediment/settings.js';
