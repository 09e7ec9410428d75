import { ComputationError } from '../errors.js';
import { firstNonFinite } from '../tensor/compute.js';
import { jvp, vjp } from '../tensor/differentiate.js';
import { evaluate } from '../tensor/evaluate.js';
import { concat } from '../tensor/ops.js';
import { type Tensor, input, scalar } from '../tensor/tensor.js';
import type { Control, Values } from './control.js';

/** A scalar that depends on controls, with its derivatives. Their graphs are built once. */
export class Objective {
  private gradients?: Tensor[];
  private readonly tangents = new Map<Tensor, Tensor>();
  private readonly adjoints = new Map<Tensor, { cotangent: Tensor; gradients: Tensor[] }>();
  private readonly directions: Tensor[];

  constructor(
    readonly controls: readonly Control[],
    readonly cost: Tensor,
    /** If given, the cost is half the sum of their squares. */
    readonly residuals?: Tensor,
    /** Further inputs of the graph, with values that never change. */
    private readonly held: readonly (readonly [Tensor, Float64Array])[] = [],
  ) {
    this.directions = controls.map(({ variable }) => input(variable.size));
  }

  /** Half the sum of the squares of other residuals in the same graph. */
  ofResiduals(parts: readonly Tensor[], controls = this.controls): Objective {
    const residuals = concat(parts);
    return new Objective(controls, residuals.square().sum().mul(0.5), residuals, this.held);
  }

  /** Any tensors that depend on the controls. */
  evaluate(
    outputs: readonly Tensor[],
    values: Values,
    changes: Values = [],
  ): Promise<Float64Array[]> {
    return evaluate(outputs, [
      ...this.held,
      ...this.controls.map(({ variable }, i) => [variable, values[i]] as const),
      ...changes.map((change, i) => [this.directions[i], change] as const),
    ]);
  }

  /** The derivatives of the cost with respect to any nodes of its graph. */
  sensitivities(nodes: readonly Tensor[]): Tensor[] {
    return vjp([this.cost], nodes, [scalar(1)]);
  }

  async value(values: Values): Promise<number> {
    const [cost] = await this.evaluate([this.cost], values);
    return finite(cost, 'cost')[0];
  }

  async valueAndGradient(values: Values): Promise<{ cost: number; gradient: Values }> {
    this.gradients ??= this.sensitivities(this.controls.map(({ variable }) => variable));
    const [cost, ...gradient] = await this.evaluate([this.cost, ...this.gradients], values);
    return {
      cost: finite(cost, 'cost')[0],
      gradient: gradient.map((part) => finite(part, 'gradient')),
    };
  }

  /** Forward mode: the change in `output` along one direction of the controls. */
  async tangent(output: Tensor, values: Values, changes: Values): Promise<Float64Array> {
    if (!this.tangents.has(output)) {
      const variables = this.controls.map(({ variable }) => variable);
      this.tangents.set(output, jvp([output], variables, this.directions)[0]);
    }
    const [tangent] = await this.evaluate([this.tangents.get(output)!], values, changes);
    return finite(tangent, 'gradient');
  }

  /** Reverse mode: the gradient of the sum of `output`, each element times its weight. */
  async adjoint(output: Tensor, values: Values, weights: Float64Array): Promise<Values> {
    const variables = this.controls.map(({ variable }) => variable);
    if (!this.adjoints.has(output)) {
      const cotangent = input(output.size);
      this.adjoints.set(output, { cotangent, gradients: vjp([output], variables, [cotangent]) });
    }
    const { cotangent, gradients } = this.adjoints.get(output)!;
    const parts = await evaluate(gradients, [
      ...this.held,
      ...variables.map((variable, i) => [variable, values[i]] as const),
      [cotangent, weights],
    ]);
    return parts.map((part) => finite(part, 'gradient'));
  }
}

export function finite(values: Float64Array, what: 'cost' | 'gradient'): Float64Array {
  if (firstNonFinite(values) < 0) return values;
  const cause = what === 'gradient' ? '; the flow may be unstable or chaotic' : '';
  throw new ComputationError(`the ${what} is not finite${cause}`);
}
