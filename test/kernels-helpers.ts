import { loadBackend } from '../src/backends/index.js';
import { Heap } from '../src/backends/heap.js';
import { Layout, marginsOf } from '../src/tensor/fusion/layout.js';

export const hasNative = (await loadBackend('auto', { cells: 1 })).name === 'native';
export const CPU_BACKENDS = hasNative ? ['wasm', 'native'] : ['wasm'];

/** Runs a graph as fused kernels, twice, since the second run meets used scratch memory. */
export async function runFused(backend, inputs, outputs, values) {
  const heap = new Heap(backend.sharesHeap);
  const margins = marginsOf(outputs);
  const routine = await backend.compile(
    { inputs: [inputs], outputs: [outputs] },
    { heap, margins },
  );
  const [from, to] = [inputs, outputs].map((nodes) => {
    const layout = new Layout(
      margins,
      nodes.map(({ size }) => size),
    );
    return { layout, frame: heap.allocate(layout.length) };
  });
  for (const scale of [-3, 1]) {
    from.layout.offsets.forEach((offset, i) =>
      heap.values.set(
        values[i].map((value) => scale * value),
        from.frame + offset,
      ),
    );
    routine(from.frame, to.frame);
  }
  const frame = heap.values.slice(to.frame, to.frame + to.layout.length);
  const results = to.layout.offsets.map((offset, i) => {
    const result = frame.slice(offset, offset + outputs[i].size);
    frame.fill(0, offset, offset + result.length);
    return result;
  });
  if (frame.some((value) => value !== 0)) throw new Error('A kernel wrote outside its arrays');
  return results;
}
