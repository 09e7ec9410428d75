import { InputError } from '../errors.js';
import type { Backend, Demand } from './backend.js';

type Loader = (demand: Demand) => Promise<Backend>;

const loadWasm: Loader = async () => (await import('./wasm/index.js')).createWasmBackend();

/** Each is imported on demand, so that start-up pays only for the one in use. */
const LOADERS = {
  auto: loadWasm,
  wasm: loadWasm,
  tfjs: async (): Promise<Backend> => (await import('./tfjs/index.js')).createTfjsBackend(),
  tensorflow: async (): Promise<Backend> =>
    (await import('./tensorflow/index.js')).createTensorflowBackend(),
} satisfies Record<string, Loader>;

export type BackendName = keyof typeof LOADERS;

export function loadBackend(name: string, demand: Demand): Promise<Backend> {
  if (Object.hasOwn(LOADERS, name)) return LOADERS[name as BackendName](demand);
  throw new InputError(`there is no back end "${name}"; use ${Object.keys(LOADERS).join(', ')}`);
}
