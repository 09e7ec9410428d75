import { ComputationError } from '../errors.js';
import { concat } from '../tensor/ops.js';
import type { Tensor } from '../tensor/tensor.js';
import { Scaling } from './control.js';
import { type Recall, afresh, columnsAt } from './jacobian.js';
import { type CostAndGradient, lbfgsb } from './lbfgsb.js';
import { levenbergMarquardt } from './levenberg-marquardt.js';
import { type Objective, finite } from './objective.js';
import type { OptimiserOptions, Optimum } from './optimiser.js';
import { preconditionedLbfgs } from './preconditioned.js';

export const METHODS = ['levenberg-marquardt', 'lbfgsb'] as const;
export type Method = (typeof METHODS)[number];

/** A Jacobian costs one tangent run a variable, and a gradient about two in all. */
const MOST_VARIABLES_FOR_A_JACOBIAN = 12;

export function defaultMethod({ controls, residuals }: Objective): Method {
  const count = controls.reduce((total, { start }) => total + start.length, 0);
  return residuals && count <= MOST_VARIABLES_FOR_A_JACOBIAN ? 'levenberg-marquardt' : 'lbfgsb';
}

export interface MinimiseOptions extends OptimiserOptions {
  method: Method;
  /** In the scaled variables; the controls' own start by default. */
  from?: Float64Array;
  /** A vector to differentiate in the same runs as the residuals. */
  alongside?: Tensor;
  /** Modes of the prior, along which L-BFGS searches. */
  preconditioner?: Float64Array[];
  recall?: Recall;
  /** Called when a trial step breaks the model, and the optimiser backs off. */
  onFailure?(error: ComputationError): void;
}

export interface Minimum extends Optimum {
  evaluations: number;
  /** The latest Jacobian of `alongside`, and where it was taken. */
  jacobian?: { x: Float64Array; columns: Float64Array[] };
}

/** Fits the controls. A failure at the start is an error; a failure at a trial point is not. */
export async function minimise(objective: Objective, options: MinimiseOptions): Promise<Minimum> {
  const { alongside, preconditioner, recall = afresh } = options;
  const scaling = new Scaling(objective.controls);
  const box = { ...scaling.box, start: options.from ?? scaling.box.start };
  let evaluations = 0;
  const attempt = async (...call: Parameters<Recall>): Promise<Float64Array | undefined> => {
    try {
      evaluations++;
      return await recall(...call);
    } catch (error) {
      if (evaluations === 1 || !(error instanceof ComputationError)) throw error;
      options.onFailure?.(error);
      return undefined;
    }
  };

  const costAndGradient = async (x: Float64Array): Promise<CostAndGradient> => {
    const joined = await attempt(x, async () => {
      const values = scaling.values(x);
      const { cost, gradient } = await objective.valueAndGradient(values);
      const both = new Float64Array(x.length + 1).fill(cost, 0, 1);
      both.set(scaling.gradient(values, gradient), 1);
      return both;
    });
    if (!joined) return { cost: Infinity, gradient: x.map(() => NaN) };
    return { cost: joined[0], gradient: joined.subarray(1) };
  };
  if (options.method === 'lbfgsb') {
    const optimum = preconditioner
      ? await preconditionedLbfgs(costAndGradient, box, preconditioner, options)
      : await lbfgsb(costAndGradient, box, options);
    return { ...optimum, evaluations };
  }

  const fitted = objective.residuals!;
  const differentiated = alongside ? concat([fitted, alongside]) : fitted;
  let latest: Minimum['jacobian'];
  const residuals = (x: Float64Array): Promise<Float64Array | undefined> =>
    attempt(x, async () =>
      finite((await objective.evaluate([fitted], scaling.values(x)))[0], 'cost'),
    );
  const jacobian = async (x: Float64Array): Promise<Float64Array[]> => {
    const columns = await columnsAt(objective, differentiated, x, recall);
    latest = { x, columns: columns.map((column) => column.subarray(fitted.size)) };
    return columns.map((column) => column.subarray(0, fitted.size));
  };
  const optimum = await levenbergMarquardt({ residuals, jacobian }, box, options);
  return { ...optimum, evaluations, jacobian: latest };
}
