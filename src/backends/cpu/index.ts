import { InputError } from '../../errors.js';
import { planTiles } from '../../tensor/fusion/tiles.js';
import type { Backend, Demand, Routine } from '../backend.js';
import type { Builder } from './machine.js';
import { link } from './routine.js';

const isNode = typeof process !== 'undefined' && Boolean(process.versions?.node);

async function loadNative(): Promise<Builder> {
  if (!isNode) throw new InputError('the native back end needs Node.js; use wasm');
  return (await import('../native/index.js')).nativeBuilder();
}

/** The assembler is large, and is loaded only if it is needed. */
const buildWasm: Builder = async (...args) => (await import('../wasm/index.js')).buildWasm(...args);

/** Fused f64 kernels. `either` is `native` until that fails, and `wasm` from then on. */
export async function createCpuBackend(
  choice: 'wasm' | 'native' | 'either',
  demand: Demand,
): Promise<Backend> {
  void demand;
  let buildNative: Builder | undefined;
  const giveUpNative = (error: unknown): undefined => {
    if (choice === 'native') throw error;
    return (buildNative = undefined);
  };
  if (choice !== 'wasm') buildNative = await loadNative().catch(giveUpNative);
  const build: Builder = async (...args) =>
    (await buildNative?.(...args).catch(giveUpNative)) ?? buildWasm(...args);
  return {
    get name(): string {
      return buildNative ? 'native' : 'wasm';
    },
    precision: 'f64',
    threads: 1,
    compile: (program, { heap, margins }): Promise<Routine> =>
      link(planTiles(program, margins), heap, build),
  };
}
