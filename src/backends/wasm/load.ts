import type { Runner } from '../cpu/machine.js';

/** These go through JavaScript a lane at a time, which suits scalars such as boundary values. */
export const IMPORTED = { sin: Math.sin, cos: Math.cos, tanh: Math.tanh, atan: Math.atan };

export function instantiate(module: WebAssembly.Module, memory: WebAssembly.Memory): Runner {
  return new WebAssembly.Instance(module, { host: { memory, ...IMPORTED } }).exports.run as Runner;
}
