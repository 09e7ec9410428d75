import type { Runner } from '../cpu/machine.js';

/** These go through JavaScript a lane at a time, which suits scalars such as boundary values. */
export const IMPORTED = { sin: Math.sin, cos: Math.cos, tanh: Math.tanh, atan: Math.atan };

export function importsFor(memory: WebAssembly.Memory): WebAssembly.Imports {
  return { host: { memory, ...IMPORTED } };
}

export function runnerOf(instance: WebAssembly.Instance): Runner {
  return instance.exports.run as Runner;
}
