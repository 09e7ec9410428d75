/* Chooses where the independent runs of one study go. */
import type { Backend } from '../../backends/backend.js';
import { InputError } from '../../errors.js';
import { parseAddress } from '../../executor/address.js';
import { NotData } from '../../executor/encoding.js';
import type { Executor } from '../../executor/executor.js';
import { LocalExecutor } from '../../executor/local.js';
import type { Reread } from '../../io/carried-files.js';
import type { StudyOptions } from '../options.js';
import type { CaseInput } from '../problem.js';
import type { Trace } from '../trace.js';
import type { Marches } from './marches.js';
import { packer } from './recipe.js';

export const JOB_SCRIPT = 'study/jobs/thread.js';

const QUEUE_WAIT_SECONDS = 60;

/** How the study was opened, and what came of it. */
interface Origin {
  input: CaseInput;
  options: StudyOptions;
  reads: ReadonlyMap<string, Reread>;
  backend: Backend;
  memory: number;
  trace: Trace;
}

export class Jobs {
  readonly options: StudyOptions;
  /** Another copy of the study has this trace, and none that is derived from it. */
  readonly trace: Trace;
  /** Set by a batch that ends early, whose answers a later run may want. */
  wasInterrupted = false;
  private readonly openExecutor?: () => Promise<Executor>;

  constructor(
    readonly marches: Marches,
    origin: Origin,
  ) {
    ({ options: this.options, trace: this.trace } = origin);
    this.openExecutor = origin.options.queue === undefined ? onThreads(origin) : onQueue(origin);
  }

  /** Runs `work` with the executor open. Outside it, everything runs in place. */
  async during<Value>(work: () => Promise<Value>): Promise<Value> {
    const { marches } = this;
    if (marches.executor || !this.openExecutor) return work();
    const executor = (marches.executor = await this.openExecutor());
    let isDone = false;
    try {
      const value = await work();
      isDone = !this.wasInterrupted;
      return value;
    } finally {
      [marches.executor, this.wasInterrupted] = [undefined, false];
      await executor.close(isDone);
    }
  }
}

/** Nothing, if there is no thread to spare or the case cannot leave this one. */
function onThreads(origin: Origin): Jobs['openExecutor'] {
  const { input, options, reads, backend, memory } = origin;
  const { name, threads, sharesHeap } = backend;
  if (threads === 1 || sharesHeap || !['wasm', 'native'].includes(name)) return undefined;
  try {
    const settings = { script: JOB_SCRIPT, threads: 1, memory: memory / threads };
    const executor = new LocalExecutor(
      threads - 1,
      settings,
      packer(input, options, reads, backend),
    );
    return async () => executor;
  } catch (error) {
    if (error instanceof NotData) return undefined;
    throw error;
  }
}

function onQueue({ input, options, reads, backend }: Origin): Jobs['openExecutor'] {
  const { queue, queueWait: seconds = QUEUE_WAIT_SECONDS, onProgress } = options;
  const address = parseAddress(queue!);
  if (!(seconds > 0)) throw new InputError('the time to wait for a queue must be above zero');
  // These concern the machines and not the result, which is the same without them.
  const warn = (message: string): void => onProgress?.({ kind: 'warning', message });
  try {
    const pack = packer(input, options, reads, backend);
    return async () => {
      const { openQueue } = await import('../../executor/queue/driver.js');
      return openQueue(address, await pack(), { seconds, warn });
    };
  } catch (error) {
    if (!(error instanceof NotData)) throw error;
    const place = error.path.slice(error.path[1] === 'set' ? 2 : 1).join('.');
    throw new InputError(
      `${place}: a queue carries only data, and this is code; leave out the queue to run it on this machine`,
    );
  }
}
