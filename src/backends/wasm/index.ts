import loadWabt from 'wabt';
import { planProgram } from '../../tensor/fusion/plan.js';
import type { IndexTable } from '../../tensor/index-table.js';
import type { Backend, Routine } from '../backend.js';
import type { Heap } from '../heap.js';
import { type Addresses, emitModule } from './emit.js';
import { IMPORTED } from './ops.js';

let assembler: ReturnType<typeof loadWabt> | undefined;

async function assemble(text: string): Promise<BufferSource> {
  const parsed = (await (assembler ??= loadWabt())).parseWat('kernels.wat', text);
  try {
    return new Uint8Array(parsed.toBinary({ write_debug_names: true }).buffer);
  } finally {
    parsed.destroy();
  }
}

function addressesIn(heap: Heap): Addresses {
  const known = new Map<number | IndexTable, number>();
  const once = (key: number | IndexTable, place: () => number): number => {
    if (!known.has(key)) known.set(key, place());
    return known.get(key)!;
  };
  return {
    constant: (value) =>
      once(value, () => {
        const offset = heap.allocate(2);
        heap.values.fill(value, offset, offset + 2);
        return 8 * offset;
      }),
    table: (table) => once(table, () => heap.storeIntegers(table.indices.map((i) => 8 * (i + 1)))),
  };
}

/** Fused f64 SIMD kernels that run wherever WebAssembly does. */
export function createWasmBackend(): Backend {
  return {
    name: 'wasm',
    precision: 'f64',
    threads: 1,
    async compile(program, { heap, margins }): Promise<Routine> {
      const plan = planProgram(program, margins);
      const binary = await assemble(emitModule(plan, addressesIn(heap)));
      const imports = { host: { memory: heap.memory, ...IMPORTED } };
      const { instance } = await WebAssembly.instantiate(binary, imports);
      const run = instance.exports.run as Routine;
      const scratch = heap.allocate(plan.scratchLength);
      return (...frames) => run(...frames, scratch);
    },
  };
}
