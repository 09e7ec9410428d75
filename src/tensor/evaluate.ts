import { copyOf, zerosToRead } from '../pages.js';
import { compute } from './compute.js';
import { isElementwise } from './elementwise.js';
import { topologicalOrder } from './graph.js';
import type { CustomOp, Tensor } from './tensor.js';

const SMALLEST_REUSED = 64;
const MOST_SPARES = 8;

/**
 * Evaluates a graph op by op on the host, in f64. This is for what happens once in a run: set-up
 * and cost. The time loop inside it is a custom op that runs on a back end.
 */
export async function evaluate(
  outputs: readonly Tensor[],
  feeds: Iterable<readonly [Tensor, Float64Array]> = [],
): Promise<Float64Array[]> {
  const values = new Map(feeds);
  const waves = inWaves(topologicalOrder(outputs, (node) => values.has(node)));
  const order = waves.flat();
  const reversed = new Set<CustomOp | undefined>();
  const lastUser = new Map<Tensor, Tensor>();
  for (const node of order) {
    reversed.add(node.definition.custom?.reverses);
    for (const arg of node.args) lastUser.set(arg, node);
  }
  for (const node of outputs) lastUser.delete(node);

  const valueOf = (node: Tensor): Float64Array => values.get(node) ?? node.dataSync();
  // Fresh memory is slow, so slices are views, and arrays that nothing else holds are used again.
  const [borrowed, unshared] = [new Set(values.keys()), new Set<Tensor>()];
  const spares: Float64Array[] = [];
  // The caller may later change what it has fed, and with it any slice of that.
  const callers = new Set(values.keys());
  const running = new Map<Tensor, Promise<Float64Array>>();
  const firsts = new Set(waves.map(([first]) => first));
  const finishWave = async (): Promise<void> => {
    // If one fails, the others must still end before their loops are used again.
    await Promise.allSettled(running.values());
    for (const [node, result] of running) values.set(node, await result);
    running.clear();
  };
  for (const node of order) {
    if (running.size && firsts.has(node)) await finishWave();
    if (values.has(node) || node.args.length === 0) continue;
    const { custom, tables } = node.definition;
    for (const arg of custom ? node.args : [])
      if (callers.delete(arg)) values.set(arg, copyOf(valueOf(arg)));
    const args = node.args.map(valueOf);
    const start = node.op === 'gather' ? tables![0].start : undefined;
    for (const arg of node.args) {
      // A custom op may keep its arguments, so they are neither used again nor handed out.
      if (custom) borrowed.add(arg);
      if (custom || start !== undefined) unshared.delete(arg);
      if (lastUser.get(arg) !== node) continue;
      if (unshared.delete(arg) && arg.size >= SMALLEST_REUSED) spares.push(values.get(arg)!);
      values.delete(arg);
    }
    if (custom?.isConcurrent) running.set(node, custom.evaluate(args, reversed.has(custom)));
    else if (custom) values.set(node, await custom.evaluate(args, reversed.has(custom)));
    else if (start !== undefined) {
      values.set(node, args[0].subarray(start, start + node.size));
      borrowed.add(node);
      if (callers.has(node.args[0])) callers.add(node);
    } else if (node.op === 'broadcast' && args[0].length === 1 && Object.is(args[0][0], 0)) {
      // New zeros cost nothing until they are touched. An output has no last user.
      values.set(node, lastUser.has(node) ? zerosToRead(node.size) : new Float64Array(node.size));
    } else {
      const fits = (spare: Float64Array): boolean => spare.length === node.size;
      const at = isElementwise(node.op) ? spares.findLastIndex(fits) : -1;
      values.set(
        node,
        compute(node.definition, args, at < 0 ? undefined : spares.splice(at, 1)[0]),
      );
      unshared.add(node);
    }
    spares.splice(0, spares.length - MOST_SPARES);
  }
  await finishWave();
  return outputs.map((node) => (borrowed.has(node) ? copyOf(valueOf(node)) : valueOf(node)));
}

/** Splits an order so that concurrent ops come together, and each before the wave that needs it. */
function inWaves(order: Tensor[]): Tensor[][] {
  const isConcurrent = (node: Tensor): boolean => Boolean(node.definition.custom?.isConcurrent);
  if (!order.some(isConcurrent)) return [order];
  // Waves of ordinary ops have even numbers, and waves of concurrent ones odd numbers.
  const numbers = new Map<Tensor, number>();
  const waves: Tensor[][] = [];
  for (const node of order) {
    const ready = node.args.reduce((last, arg) => Math.max(last, numbers.get(arg) ?? 0), 0);
    numbers.set(node, ready + 2 * +isConcurrent(node));
    (waves[ready + +isConcurrent(node)] ??= []).push(node);
  }
  return waves.filter(Boolean);
}
