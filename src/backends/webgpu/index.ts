import type { WebGPUBackend } from '@tensorflow/tfjs-backend-webgpu';
import { InputError } from '../../errors.js';
import type { Backend } from '../backend.js';
import { findAdapter, isSoftware, nameOf } from './adapter.js';
import { Device } from './device.js';

const NO_ADAPTER =
  'WebGPU finds no GPU here. On Linux it needs a Vulkan driver and libvulkan1; ' +
  "without a GPU, Debian's chromium-common provides a slow one in software";

/** One device serves every study of a process. */
let shared: Promise<Backend> | undefined;

/** Fused f32 kernels in WGSL, on the device of TensorFlow.js's WebGPU back end. */
export function createWebgpuBackend(): Promise<Backend> {
  return (shared ??= open().catch((error: unknown) => {
    shared = undefined;
    throw error;
  }));
}

async function open(): Promise<Backend> {
  const adapter = await findAdapter(true);
  if (!adapter) throw new InputError(NO_ADAPTER);
  const { startEngine } = await import('../tfjs/engine.js');
  // It registers itself only if `navigator.gpu` exists when it is imported.
  const register = (): Promise<unknown> => import('@tensorflow/tfjs-backend-webgpu');
  const { device } = (await startEngine('webgpu', register)) as WebGPUBackend;
  return {
    name: 'webgpu',
    precision: 'f32',
    threads: 1,
    device: new Device(device),
    warning: isSoftware(adapter)
      ? `the GPU is a software one (${nameOf(adapter)}), far slower than the wasm back end`
      : undefined,
    compile: () => Promise.reject(new Error("The webgpu back end does not use the host's heap")),
  };
}
