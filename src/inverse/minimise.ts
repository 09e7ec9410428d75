import { ComputationError } from '../errors.js';
import { Scaling, type Values } from './control.js';
import { lbfgsb } from './lbfgsb.js';
import { levenbergMarquardt } from './levenberg-marquardt.js';
import { type Objective, finite } from './objective.js';
import type { OptimiserOptions, Optimum } from './optimiser.js';

export const METHODS = ['levenberg-marquardt', 'lbfgsb'] as const;
export type Method = (typeof METHODS)[number];

/** A Jacobian costs one tangent run a variable, and a gradient about two in all. */
const MOST_VARIABLES_FOR_A_JACOBIAN = 12;

/** Columns that are asked for together can run on different threads. */
const COLUMNS_AT_ONCE = 16;

export function defaultMethod({ controls, residuals }: Objective): Method {
  const count = controls.reduce((total, { start }) => total + start.length, 0);
  return residuals && count <= MOST_VARIABLES_FOR_A_JACOBIAN ? 'levenberg-marquardt' : 'lbfgsb';
}

export interface MinimiseOptions extends OptimiserOptions {
  method: Method;
  /** Called when a trial step breaks the model, and the optimiser backs off. */
  onFailure?(error: ComputationError): void;
}

export interface Minimum extends Omit<Optimum, 'x'> {
  values: Values;
  evaluations: number;
}

/** Fits the controls. A failure at the start is an error; a failure at a trial point is not. */
export async function minimise(objective: Objective, options: MinimiseOptions): Promise<Minimum> {
  const scaling = new Scaling(objective.controls);
  let evaluations = 0;
  const attempt = async <Result>(compute: () => Promise<Result>): Promise<Result | undefined> => {
    try {
      evaluations++;
      return await compute();
    } catch (error) {
      if (evaluations === 1 || !(error instanceof ComputationError)) throw error;
      options.onFailure?.(error);
      return undefined;
    }
  };

  const costAndGradient: Parameters<typeof lbfgsb>[0] = async (x) => {
    const values = scaling.values(x);
    const result = await attempt(() => objective.valueAndGradient(values));
    if (!result) return { cost: Infinity, gradient: x.map(() => NaN) };
    return { cost: result.cost, gradient: scaling.gradient(values, result.gradient) };
  };
  const residuals = (x: Float64Array): Promise<Float64Array | undefined> =>
    attempt(async () =>
      finite((await objective.evaluate([objective.residuals!], scaling.values(x)))[0], 'cost'),
    );
  const jacobian = async (x: Float64Array): Promise<Float64Array[]> => {
    const values = scaling.values(x);
    const columnOf = (column: number): Promise<Float64Array> => {
      const direction = x.map((_, i) => +(i === column));
      return objective.tangent(objective.residuals!, values, scaling.changes(values, direction));
    };
    const columns: Float64Array[] = [];
    while (columns.length < x.length) {
      const length = Math.min(x.length - columns.length, COLUMNS_AT_ONCE);
      const batch = Array.from({ length }, (_, i) => columnOf(columns.length + i));
      // If one fails, the others must still end before the model is used again.
      await Promise.allSettled(batch);
      columns.push(...(await Promise.all(batch)));
    }
    return columns;
  };

  const { x, ...optimum } =
    options.method === 'lbfgsb'
      ? await lbfgsb(costAndGradient, scaling.box, options)
      : await levenbergMarquardt({ residuals, jacobian }, scaling.box, options);
  return { ...optimum, values: scaling.values(x), evaluations };
}
