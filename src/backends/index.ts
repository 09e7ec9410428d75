import { InputError } from '../errors.js';
import type { Backend, Demand } from './backend.js';
import { suitsGpu } from './webgpu/adapter.js';

type Loader = (demand: Demand) => Promise<Backend>;

const onCpu =
  (choice: 'wasm' | 'native' | 'either'): Loader =>
  async (demand) =>
    (await import('./cpu/index.js')).createCpuBackend(choice, demand);

const loadWebgpu: Loader = async () => (await import('./webgpu/index.js')).createWebgpuBackend();

/** Takes a hardware GPU for a large mesh, and `otherwise` in every other case. */
function gpuOr(otherwise: Loader): Loader {
  return async (demand) =>
    !demand.needsF64 && (await suitsGpu(demand.cells))
      ? loadWebgpu(demand).catch(() => otherwise(demand))
      : otherwise(demand);
}

/** Each is imported on demand, so that start-up pays only for the one in use. */
const LOADERS = {
  auto: gpuOr(onCpu('either')),
  wasm: onCpu('wasm'),
  native: onCpu('native'),
  webgpu: loadWebgpu,
  tfjs: async (): Promise<Backend> => (await import('./tfjs/index.js')).createTfjsBackend(),
  tensorflow: async (): Promise<Backend> =>
    (await import('./tensorflow/index.js')).createTensorflowBackend(),
} satisfies Record<string, Loader>;

export type BackendName = keyof typeof LOADERS;
export const BACKEND_NAMES = Object.keys(LOADERS) as BackendName[];

export function loadBackend(name: string, demand: Demand): Promise<Backend> {
  if (Object.hasOwn(LOADERS, name)) return LOADERS[name as BackendName](demand);
  throw new InputError(`there is no back end "${name}"; use ${BACKEND_NAMES.join(', ')}`);
}
