import { node } from '../../host.js';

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
