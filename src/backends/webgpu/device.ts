import { ComputationError } from '../../errors.js';

/** Threads in a workgroup. */
export const WORKGROUP = 64;

/** Memory on the device, in 4-byte words. It starts as zeros. */
export interface Frame {
  readonly id: number;
  readonly buffer: GPUBuffer;
}

export interface Binding {
  name: string;
  access: 'uniform' | 'read' | 'read_write';
  type: string;
}

/** WGSL with the entry point `main`, without the declarations of its bindings. */
export interface Shader {
  code: string;
  workgroups: number;
  /** What one dispatch reads and writes, if that is worth counting. */
  bytes?: number;
}

/** Queues some shaders, on one frame for each binding. */
export type Launch = (...frames: Frame[]) => void;

const BUFFER_TYPES = {
  uniform: 'uniform',
  read: 'read-only-storage',
  read_write: 'storage',
} as const;
/** Checkpoints pair frames in ever new ways, so the cache of pairings is emptied now and then. */
const MOST_BIND_GROUPS = 4096;
const MOST_DISPATCHES_QUEUED = 4096;

/** A WebGPU device with a queue of work. Nothing waits for it but `read` and `finish`. */
export class Device {
  /** Running totals, for benchmarks. */
  readonly counts = { dispatches: 0, bytes: 0, submissions: 0, reads: 0 };
  private nextId = 0;
  private open?: { encoder: GPUCommandEncoder; pass: GPUComputePassEncoder; dispatches: number };
  private errors: Promise<GPUError | null>[] = [];

  constructor(readonly gpu: GPUDevice) {}

  allocate(words: number): Frame {
    const size = 16 * Math.max(Math.ceil(words / 4), 1);
    const { maxStorageBufferBindingSize, maxBufferSize } = this.gpu.limits;
    const limit = Math.min(maxStorageBufferBindingSize, maxBufferSize);
    if (size > limit) {
      const [needed, most] = [size, limit].map((bytes) => Math.round(bytes / 1e6));
      throw new ComputationError(
        `the model needs a buffer of ${needed} MB, and this GPU allows ${most} MB; use fewer cells or another back end`,
      );
    }
    const { STORAGE, UNIFORM, COPY_SRC, COPY_DST } = GPUBufferUsage;
    const usage = STORAGE | UNIFORM | COPY_SRC | COPY_DST;
    const buffer = this.checked('out-of-memory', () => this.gpu.createBuffer({ size, usage }));
    return { id: this.nextId++, buffer };
  }

  /** A new frame with this content. */
  store(words: Float32Array | Uint32Array): Frame {
    return this.write(this.allocate(words.length), words);
  }

  /** Takes effect after the work that is already queued. */
  write(frame: Frame, words: Float32Array | Uint32Array, offset = 0): Frame {
    this.submit();
    const { buffer, byteOffset, byteLength } = words;
    if (byteLength)
      this.gpu.queue.writeBuffer(frame.buffer, 4 * offset, buffer, byteOffset, byteLength);
    return frame;
  }

  free(frame: Frame): void {
    this.submit();
    frame.buffer.destroy();
  }

  async read({ buffer }: Frame): Promise<ArrayBuffer> {
    this.submit();
    this.counts.reads++;
    const usage = GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST;
    const copy = this.checked('out-of-memory', () =>
      this.gpu.createBuffer({ size: buffer.size, usage }),
    );
    try {
      this.checked('validation', () => {
        const encoder = this.gpu.createCommandEncoder();
        encoder.copyBufferToBuffer(buffer, 0, copy, 0, buffer.size);
        this.gpu.queue.submit([encoder.finish()]);
      });
      await this.settle(copy.mapAsync(GPUMapMode.READ));
      return copy.getMappedRange().slice(0);
    } finally {
      copy.destroy();
    }
  }

  /** Waits until all that is queued has run. */
  finish(): Promise<void> {
    this.submit();
    return this.settle(this.gpu.queue.onSubmittedWorkDone());
  }

  async compile(bindings: readonly Binding[], shaders: readonly Shader[]): Promise<Launch> {
    const { gpu } = this;
    const layout = gpu.createBindGroupLayout({
      entries: bindings.map(({ access }, binding) => ({
        binding,
        visibility: GPUShaderStage.COMPUTE,
        buffer: { type: BUFFER_TYPES[access] },
      })),
    });
    const declarations = bindings.map(({ name, access, type }, binding) => {
      const space = access === 'uniform' ? access : `storage, ${access}`;
      return `@group(0) @binding(${binding}) var<${space}> ${name}: ${type};`;
    });
    const compiling = this.checked('validation', () =>
      Promise.all(
        shaders.map(({ code }) =>
          gpu.createComputePipelineAsync({
            layout: gpu.createPipelineLayout({ bindGroupLayouts: [layout] }),
            compute: {
              module: gpu.createShaderModule({ code: [...declarations, code].join('\n') }),
              entryPoint: 'main',
            },
          }),
        ),
      ),
    );
    await this.settle(compiling);
    const pipelines = await compiling;
    const groups = new Map<string, GPUBindGroup>();
    return (...frames) => {
      const key = frames.map(({ id }) => id).join();
      if (!groups.has(key)) {
        if (groups.size === MOST_BIND_GROUPS) groups.clear();
        const entries = frames.map(({ buffer }, binding) => ({ binding, resource: { buffer } }));
        groups.set(key, gpu.createBindGroup({ layout, entries }));
      }
      const pass = this.passFor(shaders.length);
      pass.setBindGroup(0, groups.get(key)!);
      shaders.forEach(({ workgroups, bytes = 0 }, i) => {
        pass.setPipeline(pipelines[i]);
        pass.dispatchWorkgroups(workgroups);
        this.counts.bytes += bytes;
      });
    };
  }

  private passFor(dispatches: number): GPUComputePassEncoder {
    if (this.open && this.open.dispatches >= MOST_DISPATCHES_QUEUED) this.submit();
    if (!this.open) {
      const encoder = this.gpu.createCommandEncoder();
      this.open = { encoder, pass: encoder.beginComputePass(), dispatches: 0 };
    }
    this.open.dispatches += dispatches;
    this.counts.dispatches += dispatches;
    return this.open.pass;
  }

  private submit(): void {
    if (!this.open) return;
    const { encoder, pass } = this.open;
    this.open = undefined;
    this.counts.submissions++;
    this.checked('validation', () => {
      pass.end();
      this.gpu.queue.submit([encoder.finish()]);
    });
  }

  /** WebGPU does not throw: it skips the work, and results would silently be stale. */
  private checked<Value>(filter: GPUErrorFilter, work: () => Value): Value {
    this.gpu.pushErrorScope(filter);
    const value = work();
    this.errors.push(this.gpu.popErrorScope());
    return value;
  }

  private async settle(work: Promise<unknown>): Promise<void> {
    const failure = work.then(
      () => null,
      (error: Error) => error,
    );
    const error = (await Promise.all([...this.errors.splice(0), failure])).find(Boolean);
    if (!error) return;
    throw new ComputationError(
      error instanceof GPUOutOfMemoryError
        ? 'the GPU is out of memory; lower --memory or use fewer cells'
        : `the GPU failed: ${error.message.split('\n')[0]}`,
    );
  }
}
