import type { IndexTable } from '../../tensor/index-table.js';
import { node } from '../../host.js';
import type { Builder, Store } from '../cpu/machine.js';
import { memoize } from '../cpu/memoize.js';
import { type Addresses, emitModule } from './emit.js';

/** The assembler is large, and is loaded only if it is needed. */
async function assemble(text: string): Promise<Uint8Array<ArrayBuffer>> {
  return (await import('./assemble.js')).assemble(text);
}

function addressesIn(store: Store): Addresses {
  return {
    constant: memoize((value) => 4 * store(new Int32Array(Float64Array.of(value, value).buffer))),
    tape: memoize((code: Int32Array) => 4 * store(code)),
    table: memoize((table: IndexTable) => 4 * store(table.indices.map((i) => 8 * (i + 1)))),
  };
}

/**
 * V8 starts with quick, slow code and optimises it in the background. A run on a large mesh would
 * spend its first steps in that code, so under Node this one module is optimised at once.
 */
function compileOptimised(binary: BufferSource): WebAssembly.Module {
  const { setFlagsFromString } = node!.getBuiltinModule('node:v8');
  setFlagsFromString('--no-liftoff --no-wasm-lazy-compilation');
  try {
    return new WebAssembly.Module(binary);
  } finally {
    setFlagsFromString('--liftoff --wasm-lazy-compilation');
  }
}

async function compile(text: string, isLarge: boolean): Promise<WebAssembly.Module> {
  if (!node) return WebAssembly.compile(await assemble(text));
  const binary = await (await import('./cache.js')).findBinary(text, assemble);
  return isLarge ? compileOptimised(binary) : new WebAssembly.Module(binary);
}

/** Kernels that run wherever WebAssembly does. */
export const buildWasm: Builder = async (plan, store, isShared) => {
  const { text, deskLength } = emitModule(plan, addressesIn(store), isShared);
  const module = await compile(
    text,
    plan.stages.some(({ kind }) => kind === 'tiled'),
  );
  return {
    code: { kind: 'wasm', module },
    entries: plan.kernels.map((_, entry) => ({ entry, operands: 0 })),
    deskLength,
  };
};
