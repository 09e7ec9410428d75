import { InputError } from '../../errors.js';
import { planTiles } from '../../tensor/fusion/tiles.js';
import type { Backend, Demand, Routine } from '../backend.js';
import { node } from '../../host.js';
import { MOST_THREADS } from './board.js';
import type { Builder } from './machine.js';
import { link } from './routine.js';
import { teamOf } from './team.js';

/** Beyond this, memory and not the number of cores sets the pace. */
const MOST_THREADS_UNASKED = 16;
/** A smaller share of a loop takes less time than threads need to meet. */
const SMALLEST_SHARE = { asked: 3072, unasked: 8192 };

async function loadNative(): Promise<Builder> {
  if (!node) throw new InputError('the native back end needs Node.js; use wasm');
  return (await import('../native/index.js')).nativeBuilder();
}

const buildWasm: Builder = async (...args) => (await import('../wasm/index.js')).buildWasm(...args);

/** Fused f64 kernels. `either` is `native` until that fails, and `wasm` from then on. */
export async function createCpuBackend(
  choice: 'wasm' | 'native' | 'either',
  demand: Demand,
): Promise<Backend> {
  const cores = node?.getBuiltinModule('node:os').availableParallelism();
  const wanted = demand.threads ?? Math.min(cores ?? 1, MOST_THREADS_UNASKED);
  if (!Number.isInteger(wanted) || wanted < 1)
    throw new InputError(`threads must be a whole number from 1 up, not ${wanted}`);
  const threads = node ? Math.min(wanted, MOST_THREADS) : 1;
  const share = SMALLEST_SHARE[demand.threads ? 'asked' : 'unasked'];
  const threadsFor = (size: number): number => Math.min(threads, Math.floor(size / share));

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
    threads,
    sharesHeap: threadsFor(demand.cells) > 1,
    compile(program, { heap, margins, vanishing }): Promise<Routine> {
      // The threads start up while this one plans and compiles.
      if (heap.isShared) teamOf(heap).recruit(threadsFor(demand.cells));
      const plan = planTiles(program, margins, vanishing);
      return link(plan, heap, build, heap.isShared ? threadsFor : () => 1);
    },
  };
}
