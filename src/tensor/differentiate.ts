import { isElementwise } from './elementwise.js';
import { dependents, topologicalOrder } from './graph.js';
import { type ScatterPart, addN, gather, scatter, shift, take, where } from './ops.js';
import { PARTIALS } from './partials.js';
import { solveAdjoint, solveTangent } from './solve.js';
import { type Tensor, broadcast } from './tensor.js';

function isDifferentiable({ op }: Tensor): boolean {
  return isElementwise(op) ? op in PARTIALS : op !== 'findInterval';
}

function partial(node: Tensor, position: number, change: Tensor): Tensor | undefined {
  if (!isElementwise(node.op)) return undefined;
  return PARTIALS[node.op]?.[position]?.(change, node, node.args[0], node.args[1]);
}

/** The elements that attain a maximum, and how many they are. */
function winners(maximum: Tensor): { mask: Tensor; count: Tensor } {
  const mask = maximum.args[0].equal(maximum);
  return { mask, count: mask.sum().maximum(1) };
}

/** Forward mode: the change in each output when `inputs` change by `tangents`. */
export function jvp(
  outputs: readonly Tensor[],
  inputs: readonly Tensor[],
  tangents: readonly Tensor[],
): Tensor[] {
  const known = new Map(inputs.map((node, i) => [node, broadcast(tangents[i], node.size)]));
  for (const node of topologicalOrder(outputs, (node) => known.has(node))) {
    const changes = node.args.map((arg) => known.get(arg));
    if (known.has(node) || !isDifferentiable(node) || !changes.some(Boolean)) continue;
    const tangent = pushForward(node, changes);
    if (tangent) known.set(node, broadcast(tangent, node.size));
  }
  return outputs.map((node) => known.get(node) ?? broadcast(0, node.size));
}

function pushForward(node: Tensor, changes: (Tensor | undefined)[]): Tensor | undefined {
  const { offset = 0, tables = [], custom } = node.definition;
  const [first] = changes;
  switch (node.op) {
    case 'custom':
      if (!custom?.tangent) throw new Error('This op has no forward-mode rule');
      return custom.tangent(node, changes);
    case 'scatter':
      return scatter(
        changes.flatMap((values, part) => (values ? [{ values, table: tables[part] }] : [])),
        node.size,
      );
    case 'solve':
      return solveTangent(node, changes);
    case 'shift':
      return first && shift(first, offset);
    case 'gather':
      return first && gather(first, tables[0]);
    case 'sum':
      return first?.sum();
    case 'take':
      return first && take(first, node.args[1], node.args[2]);
    case 'max': {
      const { mask, count } = winners(node);
      return first && where(mask, first, 0).sum().div(count);
    }
    default:
      return addN(changes.map((change, i) => (change && partial(node, i, change)) ?? 0));
  }
}

/** What a node's users send back. Scatters are kept apart so that they can share one pass. */
type Contribution = Tensor | ScatterPart;

/** Reverse mode: the sensitivity to each of `inputs`, which may be any nodes of the graph. */
export function vjp(
  outputs: readonly Tensor[],
  inputs: readonly Tensor[],
  cotangents: readonly Tensor[],
): Tensor[] {
  const order = topologicalOrder(outputs);
  const active = dependents(order, inputs, isDifferentiable);
  const received = new Map<Tensor, Contribution[]>();
  const send = (node: Tensor, contribution: Contribution | undefined): void => {
    if (!contribution || !active.has(node)) return;
    received.set(node, [...(received.get(node) ?? []), contribution]);
  };
  outputs.forEach((node, i) => send(node, broadcast(cotangents[i], node.size)));

  const totals = new Map<Tensor, Tensor>();
  for (const node of order.toReversed()) {
    const contributions = received.get(node);
    if (!contributions) continue;
    const total = addContributions(contributions, node.size);
    totals.set(node, total);
    const wanted = node.args.map((arg) => active.has(arg));
    if (!wanted.includes(true)) continue;
    pullBack(node, total, wanted).forEach((contribution, i) => send(node.args[i], contribution));
  }
  return inputs.map((node) => totals.get(node) ?? broadcast(0, node.size));
}

function addContributions(contributions: Contribution[], size: number): Tensor {
  const scattered = contributions.filter((part) => 'table' in part);
  // A scalar that was broadcast receives vectors: add those of one size first, then sum once.
  const bySize = new Map<number, Tensor>();
  // Terms that are ready in the same pass are added first, so that only their sum is stored.
  const terms = contributions.filter((part): part is Tensor => !('table' in part));
  for (const part of terms.sort((a, b) => a.remoteness - b.remoteness))
    bySize.set(part.size, bySize.get(part.size)?.add(part) ?? part);
  const dense = [...bySize.values()].map((part) => (part.size === size ? part : part.sum()));
  return broadcast(addN([...dense, scatter(scattered, size)]), size);
}

function pullBack(node: Tensor, change: Tensor, wanted: boolean[]): (Contribution | undefined)[] {
  const { offset = 0, tables = [], custom } = node.definition;
  const [source, position, positions] = node.args;
  switch (node.op) {
    case 'custom':
      if (!custom?.adjoint) throw new Error('This op has no reverse-mode rule');
      return custom.adjoint(node, change, wanted);
    case 'scatter':
      return tables.map((table) => gather(change, table));
    case 'solve':
      return solveAdjoint(node, change);
    case 'shift':
      return [shift(change, -offset)];
    case 'gather':
      return [{ values: change, table: tables[0] }];
    case 'sum':
      return [broadcast(change, source.size)];
    case 'take':
      return [where(positions.equal(position), change, 0)];
    case 'max': {
      const { mask, count } = winners(node);
      return [where(mask, change.div(count), 0)];
    }
    default:
      return wanted.map((isWanted, i) => (isWanted ? partial(node, i, change) : undefined));
  }
}
