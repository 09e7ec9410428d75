import loadWabt from 'wabt';
import type { IndexTable } from '../../tensor/index-table.js';
import { type Builder, type Store, memoize } from '../cpu/machine.js';
import { type Addresses, emitModule } from './emit.js';
import { importsFor, runnerOf } from './load.js';

let assembler: ReturnType<typeof loadWabt> | undefined;

async function assemble(text: string): Promise<BufferSource> {
  const parsed = (await (assembler ??= loadWabt())).parseWat('kernels.wat', text, {
    threads: true,
  });
  try {
    return new Uint8Array(parsed.toBinary({ write_debug_names: true }).buffer);
  } finally {
    parsed.destroy();
  }
}

function addressesIn(store: Store): Addresses {
  return {
    constant: memoize((value) => 4 * store(new Int32Array(Float64Array.of(value, value).buffer))),
    table: memoize((table: IndexTable) => 4 * store(table.indices.map((i) => 8 * (i + 1)))),
  };
}

/** Kernels that run wherever WebAssembly does. */
export const buildWasm: Builder = async (plan, heap, store) => {
  const binary = await assemble(emitModule(plan, addressesIn(store), heap.isShared));
  const { module, instance } = await WebAssembly.instantiate(binary, importsFor(heap.memory));
  return {
    code: { kind: 'wasm', module },
    entries: plan.kernels.map((_, entry) => ({ entry, operands: 0 })),
    run: runnerOf(instance),
  };
};
