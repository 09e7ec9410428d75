import type { Tensor } from '../tensor/tensor.js';
import { dot } from '../tensor/dot.js';
import { Scaling } from './control.js';
import type { Objective } from './objective.js';
import { normalSource } from './random.js';
import { addMultiple, unitVector } from './statistics.js';

/**
 * Stands between a search and the model. `point` is all that the outcome depends on, so a record
 * of outcomes can take a search through the same steps again without running the model.
 */
export type Recall = (
  point: Float64Array,
  compute: () => Promise<Float64Array>,
) => Promise<Float64Array>;

export const afresh: Recall = (_, compute) => compute();

/** The derivative of a vector with respect to the scaled variables, known by its products. */
export interface Jacobian {
  rowCount: number;
  times(change: Float64Array): Promise<Float64Array>;
  transposedTimes(weights: Float64Array): Promise<Float64Array>;
}

/** Each product is one tangent or one adjoint run. */
export function jacobianAt(
  objective: Objective,
  output: Tensor,
  x: Float64Array,
  recall = afresh,
): Jacobian {
  const scaling = new Scaling(objective.controls);
  const values = scaling.values(x);
  return {
    rowCount: output.size,
    times: (change) =>
      recall(change, () => objective.tangent(output, values, scaling.changes(values, change))),
    transposedTimes: (weights) =>
      recall(weights, async () =>
        scaling.gradient(values, await objective.adjoint(output, values, weights)),
      ),
  };
}

/** Columns that are asked for together can run on different threads. */
const COLUMNS_AT_ONCE = 16;

/** One tangent run for each variable. */
export async function columnsAt(
  objective: Objective,
  output: Tensor,
  x: Float64Array,
  recall = afresh,
): Promise<Float64Array[]> {
  const { times } = jacobianAt(objective, output, x);
  const columns: Float64Array[] = [];
  while (columns.length < x.length) {
    const length = Math.min(x.length - columns.length, COLUMNS_AT_ONCE);
    const joined = await recall(x, async () => {
      const batch = Array.from({ length }, (_, i) =>
        times(unitVector(x.length, columns.length + i)),
      );
      // If one fails, the others must still end before the model is used again.
      await Promise.allSettled(batch);
      const all = new Float64Array(length * output.size);
      (await Promise.all(batch)).forEach((column, i) => all.set(column, i * output.size));
      return all;
    });
    for (let i = 0; i < length; i++)
      columns.push(joined.subarray(i * output.size, (i + 1) * output.size));
  }
  return columns;
}

/** A Jacobian J seen along a few orthonormal directions q of the data. */
export interface Projection {
  directions: Float64Array[];
  /** Jᵀq for each. The sum of their outer products is at most the Gauss-Newton Hessian JᵀJ. */
  rows: Float64Array[];
  /** The prior covariance times each row. */
  images: Float64Array[];
  /** Whether the directions that were left out say next to nothing. */
  isComplete: boolean;
}

/** The direction that a vector adds to `known`, if it adds one. */
function orthonormal(vector: Float64Array, known: Float64Array[]): Float64Array | undefined {
  const rest = vector.slice();
  // The second pass removes the round-off of the first.
  for (const other of [...known, ...known]) addMultiple(rest, -dot(rest, other), other);
  const length = Math.sqrt(dot(rest, rest));
  const isNew = length > 1e-12 * Math.sqrt(dot(vector, vector));
  return isNew ? rest.map((value) => value / length) : undefined;
}

/** The directions that hold all of a Jacobian whose columns are known. */
export function columnSpaceOf(
  columns: readonly Float64Array[],
): Pick<Projection, 'directions' | 'rows'> {
  const directions: Float64Array[] = [];
  for (const column of columns) {
    const direction = orthonormal(column, directions);
    if (direction) directions.push(direction);
  }
  const rows = directions.map((each) => Float64Array.from(columns, (column) => dot(column, each)));
  return { directions, rows };
}

/** So many directions in a row must be weak before the search ends. */
const WEAK_RUN = 3;

/**
 * Finds the directions in which the data say most against the prior, by the Lanczos process on
 * J C Jᵀ from `first`. A direction is weak if its ratio of signal to noise, squared, is below `weak`.
 */
export async function project(
  jacobian: Jacobian,
  covarianceTimes: (vector: Float64Array) => Promise<Float64Array>,
  { rank, weak, first }: { rank: number; weak: number; first?: Float64Array },
): Promise<Projection> {
  const { rowCount } = jacobian;
  const found: Projection = { directions: [], rows: [], images: [], isComplete: true };
  const normal = normalSource(1);
  const random = (): Float64Array => new Float64Array(rowCount).map(normal);
  const takesAll = rowCount <= rank;
  let next = first ?? random();
  for (let weakRun = 0; found.rows.length < rowCount && weakRun < WEAK_RUN;) {
    if (found.rows.length === rank) return { ...found, isComplete: false };
    const direction = takesAll
      ? unitVector(rowCount, found.rows.length)
      : (orthonormal(next, found.directions) ?? orthonormal(random(), found.directions)!);
    const row = await jacobian.transposedTimes(direction);
    const image = await covarianceTimes(row);
    found.directions.push(direction);
    found.rows.push(row);
    found.images.push(image);
    if (takesAll) continue;
    weakRun = dot(row, image) <= weak ? weakRun + 1 : 0;
    if (found.rows.length < rank) next = await jacobian.times(image);
  }
  return found;
}
