import { customOp, split } from '../tensor/ops.js';
import { type CustomOp, type Tensor, broadcast, uniform } from '../tensor/tensor.js';
import type { LoopStatistics } from './time-loop.js';

/**
 * A loop and its two derivatives. `args` lists the first state, then the parameters. `active`
 * marks the parameters that a derivative is taken against; the state always is.
 */
export interface Loop {
  readonly outputSize: number;
  readonly statistics: LoopStatistics;
  /** The latest steady state, from which the next run starts. */
  settled?: { args: Float64Array[]; state: Float64Array };
  forward(args: Float64Array[], reversed: boolean): Promise<Float64Array>;
  /** `changes` lists the state's, then the active parameters'. */
  tangent(args: Float64Array[], active: boolean[], changes: Float64Array[]): Promise<Float64Array>;
  /** Hands a tangent run to another thread, if it can. Without a result, `tangent` must do it. */
  startTangent?(
    ...given: Parameters<Loop['tangent']>
  ): Promise<{ result?: Promise<Float64Array | undefined> }>;
  /** Returns the state's sensitivities and the active parameters', end to end. */
  adjoint(args: Float64Array[], active: boolean[], cotangent: Float64Array): Promise<Float64Array>;
}

/** A loop with the nodes of its arguments. `forget` makes its next run a real one. */
export interface Enrolment {
  loop: Loop;
  state: readonly Tensor[];
  parameters: readonly Tensor[];
  forget(): void;
}

/** Knows the loops of a study, and may have them run elsewhere. */
export interface Roster {
  /** The loop that stands in for this one, and whether it may run at the same time as others. */
  enrol(enrolment: Enrolment): { loop: Loop; isConcurrent: boolean };
}

export function sameArrays(a: readonly Float64Array[], b: readonly Float64Array[]): boolean {
  return a.every((values, i) => {
    const others = b[i];
    if (values === others) return true;
    for (let k = 0; k < values.length; k++) if (values[k] !== others[k]) return false;
    return true;
  });
}

export function splitArray(array: Float64Array, sizes: readonly number[]): Float64Array[] {
  let end = 0;
  return sizes.map((size) => array.subarray(end, (end += size)));
}

function ignore(): void {}

/** Makes a loop one differentiable node of the graph around it. */
export function loopOp(own: Loop, state: Tensor[], parameters: Tensor[], roster?: Roster): Tensor {
  const count = state.length + parameters.length;
  const choose = <Item>(items: readonly Item[], active: boolean[]): Item[] =>
    items.filter((_, i) => i < state.length || active[i - state.length]);
  const nodes = [...state, ...parameters];
  const varying = (args: Float64Array[]): Float64Array[] =>
    args.filter((_, i) => !uniform(nodes[i]).definition.values);
  let latest: { args: Float64Array[]; output: Float64Array } | undefined;
  const forget = (): void => (latest = undefined);
  const { loop = own, isConcurrent } =
    roster?.enrol({ loop: own, state, parameters, forget }) ?? {};
  // The columns of a Jacobian are asked for together, and a loop has memory for one run.
  let queue: Promise<unknown> = Promise.resolve();
  const inTurn = <Result>(work: () => Promise<Result>): Promise<Result> => {
    const result = queue.then(work);
    queue = result.then(ignore, ignore);
    return result;
  };

  const op: CustomOp = {
    isConcurrent,
    evaluate: (args, reversed) =>
      inTurn(async () => {
        // Each column of a Jacobian asks for the same run again.
        if (latest && !reversed && sameArrays(latest.args, varying(args))) return latest.output;
        const output = await loop.forward(args, reversed);
        latest = { args: varying(args), output };
        return output;
      }),
    tangent({ args, size }, tangents) {
      const active = tangents.slice(state.length).map(Boolean);
      const changes = choose(tangents, active).map((t, i) => t ?? broadcast(0, args[i].size));
      const evaluate: CustomOp['evaluate'] = async (values) => {
        const given = [values.slice(0, count), active, values.slice(count)] as const;
        const started = await inTurn(async () => loop.startTangent?.(...given));
        return (await started?.result) ?? inTurn(() => loop.tangent(...given));
      };
      return customOp({ evaluate, isConcurrent }, [...args, ...changes], size);
    },
    adjoint(node, cotangent, wanted) {
      const active = wanted.slice(state.length);
      const sizes = choose(node.args, active).map((arg) => arg.size);
      const evaluate: CustomOp['evaluate'] = (values) =>
        inTurn(() => loop.adjoint(values.slice(0, count), active, values[count]));
      const total = sizes.reduce((sum, size) => sum + size);
      // The node itself is an argument so that it runs first, and leaves its record.
      const joined = customOp(
        { evaluate, isConcurrent, reverses: op },
        [...node.args, cotangent, node],
        total,
      );
      const parts = split(joined, sizes);
      return wanted.map((isWanted, i) =>
        i < state.length || isWanted ? parts.shift() : undefined,
      );
    },
  };
  return customOp(op, nodes, loop.outputSize);
}
