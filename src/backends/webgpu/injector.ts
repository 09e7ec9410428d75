import { type Device, type Frame, type Launch, WORKGROUP } from './device.js';

/** Amounts to add to a frame, by offset. */
export type Additions = ReadonlyMap<number, number>;

/** Takes a list from `packAdditions` and a frame, and adds the list's next batch to the frame. */
export function compileInjector(device: Device): Promise<Launch> {
  const code = /* wgsl */ `
    @compute @workgroup_size(${WORKGROUP})
    fn main(@builtin(local_invocation_index) thread: u32) {
      let start = list[0];
      let end = list[start];
      for (var k = start + 1u + 2u * thread; k < end; k += ${2 * WORKGROUP}u) {
        frame[list[k]] += bitcast<f32>(list[k + 1u]);
      }
      storageBarrier();
      if (thread == 0u) { list[0] = end; }
    }`;
  return device.compile(
    [
      { name: 'list', access: 'read_write', type: 'array<u32>' },
      { name: 'frame', access: 'read_write', type: 'array<f32>' },
    ],
    [{ code, workgroups: 1 }],
  );
}

/** The list is a cursor, then for each batch: where it ends, and pairs of offset and amount. */
export function packAdditions(device: Device, batches: readonly Additions[]): Frame {
  const list = new Uint32Array(batches.reduce((length, { size }) => length + 1 + 2 * size, 1));
  const amounts = new Float32Array(list.buffer);
  let at = (list[0] = 1);
  for (const batch of batches) {
    list[at] = at + 1 + 2 * batch.size;
    at++;
    for (const [offset, amount] of batch) {
      list[at++] = offset;
      amounts[at++] = amount;
    }
  }
  return device.store(list);
}
