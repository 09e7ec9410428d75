/* WebGPU under Node, through Dawn. Browser builds leave this file out. */
import { existsSync } from 'node:fs';
import { InputError } from '../../errors.js';

/** Where Debian's chromium-common keeps the driver of SwiftShader, a GPU in software. */
const SWIFTSHADER = '/usr/lib/chromium/vk_swiftshader_icd.json';
const LINUX_GPU_DEVICES = ['/dev/dri', '/dev/nvidiactl', '/dev/dxg'];
/** An optional dependency. Held in a variable, so that the project builds without it. */
const PACKAGE: string = 'webgpu';

interface Dawn {
  create(options: string[]): GPU;
  globals: object;
}

/** False if asking Dawn is pointless. It complains on standard error when it finds no driver. */
export function mayHaveHardware(): boolean {
  return process.platform !== 'linux' || LINUX_GPU_DEVICES.some((path) => existsSync(path));
}

/** Dawn's entry point. It turns to SwiftShader if there is nothing else and the user has not chosen. */
export async function openDawn(allowSoftware: boolean): Promise<GPU> {
  const dawn: Dawn = await import(PACKAGE).catch((error: NodeJS.ErrnoException) => {
    const cause =
      error.code === 'ERR_MODULE_NOT_FOUND'
        ? `is not installed. Run "npm install ${PACKAGE}" beside thalweg`
        : `does not load on this machine (${error.message.split('\n')[0]})`;
    throw new InputError(`the webgpu back end needs the package ${PACKAGE}, which ${cause}`);
  });
  Object.assign(globalThis, dawn.globals);
  const { env } = process;
  if (!allowSoftware || env.VK_ICD_FILENAMES || env.VK_DRIVER_FILES || !existsSync(SWIFTSHADER)) {
    return dawn.create([]);
  }
  const gpu = mayHaveHardware() ? dawn.create([]) : undefined;
  if (gpu && (await gpu.requestAdapter())) return gpu;
  env.VK_ICD_FILENAMES = SWIFTSHADER;
  return dawn.create([]);
}
