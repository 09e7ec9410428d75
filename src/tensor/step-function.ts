import { jvp, vjp } from './differentiate.js';
import { dependents, substitute, topologicalOrder } from './graph.js';
import { type Tensor, asNumber, broadcast, input } from './tensor.js';

/** A graph whose inputs and outputs come in groups; each group lies in one frame of memory. */
export interface Program {
  inputs: Tensor[][];
  outputs: Tensor[][];
  /** The inputs that are tangents or cotangents. */
  derivatives?: Tensor[];
  /** The last output holds running totals, and may be given the same frame as the last input. */
  accumulates?: boolean;
}

/** The body of a loop, closed over its inputs: `next` is computed from `state` and `parameters`. */
export interface StepFunction {
  state: Tensor[];
  parameters: Tensor[];
  next: Tensor[];
}

/**
 * Traces one step. Whatever does not depend on the state stays outside, to be computed once: it
 * is returned as `captured`, and enters the step as a parameter.
 */
export function traceStep(
  sizes: readonly number[],
  body: (state: Tensor[]) => Tensor[],
): { step: StepFunction; captured: Tensor[] } {
  const state = sizes.map(input);
  const traced = body(state).map((node, i) => asNumber(broadcast(node, sizes[i])));
  const varying = dependents(topologicalOrder(traced), state);
  // Literals, shifts and broadcasts are free inside a kernel, and would cost memory outside.
  const isOutside = (node: Tensor): boolean =>
    !varying.has(node) && !['constant', 'shift', 'broadcast'].includes(node.op);
  const captured = topologicalOrder(traced, isOutside).filter(isOutside);
  const parameters = captured.map((node) => input(node.size));
  const next = substitute(traced, new Map(captured.map((node, i) => [node, parameters[i]])));
  return { step: { state, parameters, next }, captured: captured.map(asNumber) };
}

function like(nodes: readonly Tensor[]): Tensor[] {
  return nodes.map((node) => input(node.size));
}

/** Frames: state, parameters; next state. */
export function forwardProgram({ state, parameters, next }: StepFunction): Program {
  return { inputs: [state, parameters], outputs: [next] };
}

/** Frames: state, parameters, their tangents (active parameters only); next state, its tangent. */
export function tangentProgram(step: StepFunction, active: readonly boolean[]): Program {
  const { state, parameters, next } = step;
  const chosen = parameters.filter((_, i) => active[i]);
  const [stateTangents, parameterTangents] = [like(state), like(chosen)];
  const tangents = jvp(next, [...state, ...chosen], [...stateTangents, ...parameterTangents]);
  return {
    inputs: [state, parameters, stateTangents, parameterTangents],
    outputs: [next, tangents],
    derivatives: [...stateTangents, ...parameterTangents],
  };
}

/**
 * Frames: state, parameters, cotangent of the next state, running totals for the active
 * parameters; cotangent of the state, new totals. The totals may be updated in place.
 */
export function adjointProgram(step: StepFunction, active: readonly boolean[]): Program {
  const { state, parameters, next } = step;
  const chosen = parameters.filter((_, i) => active[i]);
  const [cotangents, totals] = [like(next), like(chosen)];
  const sensitivities = vjp(next, [...state, ...chosen], cotangents);
  const newTotals = totals.map((total, i) => total.add(sensitivities[state.length + i]));
  return {
    inputs: [state, parameters, cotangents, totals],
    outputs: [sensitivities.slice(0, state.length), newTotals],
    derivatives: cotangents,
    accumulates: true,
  };
}
