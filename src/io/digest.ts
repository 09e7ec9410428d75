import { createHash } from 'node:crypto';

/** SHA-256. */
export function digest(content: string | ArrayBufferView): Buffer {
  return createHash('sha256')
    .update(content as string | Uint8Array)
    .digest();
}
