import { BACKEND_NAMES, loadBackend } from '../src/backends/index.js';
import { rms } from './helpers.js';

/** Whether something that tests need is there. Its absence fails under CI, and is announced elsewhere. */
export async function isPresent(what, find) {
  try {
    await find();
    return true;
  } catch (error) {
    if (process.env.CI === 'true') throw error;
    console.warn(`Tests on ${what} are skipped: ${error.message}`);
    return false;
  }
}

const has = (name) => isPresent(name, () => loadBackend(name, { cells: 1 }));

export const hasWebgpu = await has('webgpu');

/** Every back end that is compared with wasm. Name tensorflow in THALWEG_BACKENDS to include it. */
export async function otherBackends() {
  const usual = BACKEND_NAMES.filter((name) => !['auto', 'wasm', 'tensorflow'].includes(name));
  const names = process.env.THALWEG_BACKENDS?.split(',') ?? usual;
  const present = await Promise.all(
    names.map((name) => (name === 'webgpu' ? hasWebgpu : has(name))),
  );
  return names.filter((_, i) => present[i]);
}

/** The size of the difference between two vectors, as a share of the second. */
export const distance = (values, exact) =>
  rms(Array.from(exact, (value, i) => values[i] - value)) / rms(exact);
