import { InputError } from '../../errors.js';
import { koffi } from '../../host.js';
import type { Builder } from '../cpu/machine.js';
import { findLibrary } from './cache.js';
import { type Compiler, Unavailable, findCompiler } from './compiler.js';
import { emitLibrary } from './emit.js';
import { loadLibrary } from './load.js';

function explain(error: unknown): never {
  if (!(error instanceof Unavailable)) throw error;
  throw new InputError(`the native back end cannot run: ${error.message} (wasm needs no compiler)`);
}

function findTools(): Compiler {
  const compiler = findCompiler();
  try {
    koffi();
  } catch {
    throw new Unavailable('the optional package koffi did not load; run "npm install koffi"');
  }
  return compiler;
}

/** Kernels in C, built by the machine's compiler. Throws an InputError if they cannot be. */
export function nativeBuilder(): Builder {
  let compiler: Compiler;
  try {
    compiler = findTools();
  } catch (error) {
    explain(error);
  }
  return async (plan, store) => {
    const { source, ...layout } = emitLibrary(plan, store);
    const path = await findLibrary(source, compiler, loadLibrary).catch(explain);
    return { code: { kind: 'native', path }, ...layout };
  };
}
