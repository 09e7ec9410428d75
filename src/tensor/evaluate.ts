import { compute } from './compute.js';
import { topologicalOrder } from './graph.js';
import type { CustomOp, Tensor } from './tensor.js';

/**
 * Evaluates a graph op by op on the host, in f64. This is for what happens once in a run: set-up
 * and cost. The time loop inside it is a custom op that runs on a back end.
 */
export async function evaluate(
  outputs: readonly Tensor[],
  feeds: Iterable<readonly [Tensor, Float64Array]> = [],
): Promise<Float64Array[]> {
  const values = new Map(feeds);
  const order = topologicalOrder(outputs, (node) => values.has(node));
  const reversed = new Set<CustomOp | undefined>();
  const lastUser = new Map<Tensor, Tensor>();
  for (const node of order) {
    reversed.add(node.definition.custom?.reverses);
    for (const arg of node.args) lastUser.set(arg, node);
  }
  for (const node of outputs) lastUser.delete(node);

  const valueOf = (node: Tensor): Float64Array => values.get(node) ?? node.dataSync();
  for (const node of order) {
    if (values.has(node) || node.args.length === 0) continue;
    const { custom } = node.definition;
    const args = node.args.map(valueOf);
    values.set(
      node,
      custom ? await custom.evaluate(args, reversed.has(custom)) : compute(node.definition, args),
    );
    for (const arg of node.args) if (lastUser.get(arg) === node) values.delete(arg);
  }
  return outputs.map(valueOf);
}
