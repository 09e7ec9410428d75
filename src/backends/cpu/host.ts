/* What Node offers and a browser lacks. Nothing here is an import, so bundlers pass over it. */

export const node: Pick<NodeJS.Process, 'getBuiltinModule' | 'platform'> | undefined =
  typeof process !== 'undefined' && typeof process.getBuiltinModule === 'function'
    ? process
    : undefined;

/** The part of koffi that is used. It is optional, so the build cannot rely on its own types. */
interface Koffi {
  load(path: string | null): { func<Signature>(declaration: string): Signature };
  address(memory: Float64Array): bigint;
}

let loaded: Koffi | undefined;

/** Throws if the package is absent. */
export function koffi(): Koffi {
  const { createRequire } = node!.getBuiltinModule('node:module');
  return (loaded ??= createRequire(import.meta.url)('koffi') as Koffi);
}

const MADV_HUGEPAGE = 14;
const HUGE_PAGE_BYTES = 2 ** 21;
let madvise: ((address: bigint, bytes: number, advice: number) => number) | undefined;

/** Asks Linux for huge pages, whose first touch can cost a fiftieth of that of small ones. */
export function adviseHugePages(memory: Float64Array): void {
  if (node?.platform !== 'linux' || memory.byteLength < HUGE_PAGE_BYTES) return;
  try {
    madvise ??= koffi().load(null).func('int madvise(void *, size_t, int)');
    const address = koffi().address(memory);
    const skipped = BigInt.asUintN(Math.log2(HUGE_PAGE_BYTES), -address);
    madvise!(address + skipped, memory.byteLength - Number(skipped), MADV_HUGEPAGE);
  } catch {
    // Small pages give the same results.
  }
}

/** Starts a thread on a module, named by its path under `dist`, that cannot keep the process alive. */
export function startWorker(
  path: string,
  options: import('node:worker_threads').WorkerOptions = {},
): import('node:worker_threads').Worker {
  const { Worker } = node!.getBuiltinModule('node:worker_threads');
  // The path leads to compiled code also from the sources, which is where tests run.
  const [root, here] = ['../../../dist/', import.meta.url];
  const worker = new Worker(new URL(root + path, here), { execArgv: [], ...options });
  worker.unref();
  return worker;
}
