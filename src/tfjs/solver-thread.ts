import { once } from 'node:events';
import { MessageChannel, SHARE_ENV, Worker, receiveMessageOnPort } from 'node:worker_threads';
import { ComputationError, InputError } from '../errors.js';
import type { Description, Question, Reply, Start } from './protocol.js';

function unwrap<Answer>(reply: Reply<Answer>): Answer {
  if ('answer' in reply) return reply.answer;
  const { name, message, reason, location } = reply.error;
  if (reason !== undefined) throw new InputError(reason, location);
  throw name === 'ComputationError' ? new ComputationError(message) : new Error(message);
}

/**
 * The solver behind a blocking call. `tf.grad` cannot wait for a promise, while compiling kernels
 * and reading from a GPU must, so the solver runs on a thread of its own.
 */
export class SolverThread {
  private readonly channel = new MessageChannel();
  private readonly signal = new Int32Array(new SharedArrayBuffer(4));
  private readonly worker: Worker;
  private isClosed = false;

  constructor(input: Start['input'], options: Start['options']) {
    const port = this.channel.port2;
    this.worker = new Worker(new URL('./worker.js', import.meta.url), {
      workerData: { input, options, port, signal: this.signal } satisfies Start,
      transferList: [port],
      // The Vulkan loader reads the real environment.
      env: SHARE_ENV,
      execArgv: [],
    });
  }

  /** Waits for the case to be read. From then on the thread does not keep the process alive. */
  async describe(): Promise<Description> {
    try {
      // The worker itself sends no message, but `once` rejects if it fails to start.
      const [reply] = await Promise.race([
        once(this.channel.port1, 'message'),
        once(this.worker, 'message'),
      ]);
      this.worker.unref();
      return unwrap(reply as Reply<Description>);
    } catch (error) {
      await this.close();
      throw error;
    }
  }

  ask(question: Question): Float64Array[] {
    if (this.isClosed) throw new InputError('the simulation has been closed');
    const port = this.channel.port1;
    Atomics.store(this.signal, 0, 0);
    port.postMessage(question);
    for (;;) {
      const received = receiveMessageOnPort(port);
      if (received) return unwrap(received.message as Reply<Float64Array[]>);
      Atomics.wait(this.signal, 0, 0);
      Atomics.store(this.signal, 0, 0);
    }
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.worker.ref();
    await this.worker.terminate();
  }
}
