import { InputError } from '../../errors.js';
import type { Backend } from '../backend.js';

/** An optional peer. Held in a variable, so that neither tsc nor a bundler looks for it. */
const PACKAGE: string = '@tensorflow/tfjs-node-gpu';

/** The op-by-op path, on TensorFlow's own CUDA kernels. */
export async function createTensorflowBackend(): Promise<Backend> {
  await import(/* @vite-ignore */ /* webpackIgnore: true */ PACKAGE).catch(
    (error: Error & { code?: string }) => {
      const cause =
        error.code === 'ERR_MODULE_NOT_FOUND'
          ? 'is not installed'
          : `does not load (${error.message.split('\n')[0]})`;
      throw new InputError(
        `the tensorflow back end needs ${PACKAGE}, which ${cause}. Run "npm install ${PACKAGE}" beside thalweg, on Node 20 or 22 with CUDA and cuDNN; or use the webgpu back end`,
      );
    },
  );
  return (await import('../tfjs/index.js')).createTfjsBackend('tensorflow', 'tensorflow');
}
