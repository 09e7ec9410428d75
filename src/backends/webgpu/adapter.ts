/** A mesh is worth a GPU from about this many cells. It is a judgement, not a measurement. */
const FEWEST_CELLS = 200_000;
/** A generous estimate of the largest buffer, which is the adjoint's scratch. */
const BYTES_PER_CELL = 512;

/** Dawn shuts down when its entry point is collected, so this keeps it. */
let provided: GPU | undefined;

/** The adapter that tfjs will take, if there is one. Under Node this provides `navigator.gpu`. */
export async function findAdapter(allowSoftware: boolean): Promise<GPUAdapter | null> {
  const options: GPURequestAdapterOptions = { powerPreference: 'high-performance' };
  const gpu = provided ?? globalThis.navigator?.gpu;
  if (gpu) return gpu.requestAdapter(options);
  if (!globalThis.process?.versions?.node) return null;

  const { mayHaveHardware, openDawn } = await import('./dawn.js');
  if (!allowSoftware && !mayHaveHardware()) return null;
  const dawn = await openDawn(allowSoftware);
  const adapter = await dawn.requestAdapter(options);
  if (!adapter) return null;
  provided = dawn;
  Object.assign(((globalThis as { navigator?: object }).navigator ??= {}), { gpu: dawn });
  return adapter;
}

/** Newer than the types that tfjs brings. */
type Described = GPUAdapter & { info?: Partial<GPUAdapterInfo> & { isFallbackAdapter?: boolean } };

export function nameOf({ info = {} }: Described): string {
  const parts = [info.vendor, info.architecture, info.device, info.description];
  return parts.filter(Boolean).join(' ') || 'unnamed';
}

export function isSoftware(adapter: Described): boolean {
  const isFallback = adapter.info?.isFallbackAdapter ?? adapter.isFallbackAdapter;
  return (
    isFallback || /swiftshader|l(lvm|ava)pipe|basic.render|software|\bwarp\b/i.test(nameOf(adapter))
  );
}

/** Whether `auto` should take the GPU: the mesh is large, and there is real hardware that can hold it. */
export async function suitsGpu(cells: number): Promise<boolean> {
  if (cells < FEWEST_CELLS) return false;
  const adapter = await findAdapter(false).catch(() => null);
  if (!adapter || isSoftware(adapter)) return false;
  return cells * BYTES_PER_CELL <= adapter.limits.maxStorageBufferBindingSize;
}
