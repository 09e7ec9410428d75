import { isElementwise } from './elementwise.js';
import { type Tensor, define, elementwise } from './tensor.js';

/** The nodes that `outputs` need, each after its arguments. The walk ends at any leaf. */
export function topologicalOrder(
  outputs: readonly Tensor[],
  isLeaf: (node: Tensor) => boolean = () => false,
): Tensor[] {
  const order: Tensor[] = [];
  const seen = new Set<Tensor>();
  // The path to the node in hand, and how many arguments of each on it have been visited.
  const path: Tensor[] = [];
  const visited: number[] = [];
  const enter = (node: Tensor): void => {
    if (seen.has(node)) return;
    seen.add(node);
    path.push(node);
    visited.push(isLeaf(node) ? node.args.length : 0);
  };
  for (const output of outputs) {
    for (enter(output); path.length;) {
      const top = path.length - 1;
      if (visited[top] < path[top].args.length) enter(path[top].args[visited[top]++]);
      else {
        order.push(path.pop()!);
        visited.pop();
      }
    }
  }
  return order;
}

/** The nodes of `order` that are, or are computed from, any of `sources`. */
export function dependents(
  order: readonly Tensor[],
  sources: Iterable<Tensor>,
  passes: (node: Tensor) => boolean = () => true,
): Set<Tensor> {
  const found = new Set(sources);
  for (const node of order) {
    if (passes(node) && node.args.some((arg) => found.has(arg))) found.add(node);
  }
  return found;
}

/** The same op on other arguments. */
export function rebuild(node: Tensor, args: readonly Tensor[]): Tensor {
  if (isElementwise(node.op) && node.op !== 'broadcast') return elementwise(node.op, ...args);
  return define({ ...node.definition, args });
}

/** Copies the graph, putting what `replace` returns in the place of a node. */
export function transform(
  outputs: readonly Tensor[],
  replace: (original: Tensor, args: Tensor[]) => Tensor | undefined,
  isLeaf?: (node: Tensor) => boolean,
): Tensor[] {
  const copies = new Map<Tensor, Tensor>();
  const copyOf = (node: Tensor): Tensor => copies.get(node) ?? node;
  for (const node of topologicalOrder(outputs, isLeaf)) {
    const args = node.args.map(copyOf);
    const changed = args.some((arg, position) => arg !== node.args[position]);
    copies.set(node, replace(node, args) ?? (changed ? rebuild(node, args) : node));
  }
  return outputs.map(copyOf);
}

export function substitute(
  outputs: readonly Tensor[],
  replacements: ReadonlyMap<Tensor, Tensor>,
): Tensor[] {
  return transform(
    outputs,
    (node) => replacements.get(node),
    (node) => replacements.has(node),
  );
}
