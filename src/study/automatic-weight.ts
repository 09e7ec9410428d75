import { z } from 'zod';
import { Scaling } from '../inverse/control.js';
import { type Recall, columnsAt, jacobianAt, project, columnSpaceOf } from '../inverse/jacobian.js';
import { type WeightChoice, chooseLinearWeight } from '../inverse/penalty-weight.js';
import { type Prior, priorAt } from '../inverse/prior.js';
import { combine } from '../inverse/statistics.js';
import { concat } from '../tensor/ops.js';
import type { Tensor } from '../tensor/tensor.js';
import type { CaseControl } from './controls.js';
import type { Problem } from './problem.js';
import type { Shape } from './regularise.js';
import { typicalSpan } from './residuals.js';

/** The shape and the weight of the automatic penalties. The weight is zero if there are none. */
export type Smoothing = Shape & Pick<WeightChoice, 'weight' | 'rule'>;

export const smoothingSchema: z.ZodType<Smoothing> = z.object({
  order: z.literal([1, 2]),
  length: z.number().positive(),
  weight: z.number().nonnegative(),
  rule: z.enum(['evidence', 'l-curve']),
});

/** Longer ones would leave the mean of a field, which data often hardly feel, free to drift. */
const SHAPES: Shape[] = [
  { order: 1, length: 0.02 },
  { order: 1, length: 0.06 },
  { order: 2, length: 0.02 },
  { order: 2, length: 0.06 },
];
export const NO_SMOOTHING: Smoothing = { ...SHAPES[0], weight: 0, rule: 'evidence' };

/** Up to here the whole Jacobian costs little more than its leading directions. */
const MOST_COLUMNS = 128;
const MOST_ENTRIES = 4e6;
const MOST_DIRECTIONS = 40;
/** Residuals count as correlated if this many are worth one independent value. */
const CORRELATED = 2;
/** Standard deviations, in the scaled variables, that leave a control free and that fix it. */
const [FREE, FIXED] = [1e3, 1e-12];

/** The penalties of one control: the case's own, or the automatic ones. */
export function penaltiesOf(
  { penalties, automatic }: CaseControl,
  { weight, ...shape }: Smoothing,
): Tensor[] {
  return automatic && weight
    ? automatic(shape).map((each) => each.mul(Math.sqrt(weight)))
    : penalties;
}

/** From the problem linearised at `x`. Controls without an automatic penalty stay where they are. */
export async function chooseSmoothing(
  problem: Problem,
  x: Float64Array,
  recall: Recall,
): Promise<Smoothing> {
  const { controls, trace, source } = problem;
  const { objective } = trace;
  const scaling = new Scaling(controls);
  const output = concat(trace.residuals);
  const residuals = await recall(
    x,
    async () => (await objective.evaluate([output], scaling.values(x)))[0],
  );
  const priorFor = (shape: Shape): Promise<Prior> => {
    const beliefs = controls.map(({ automatic, links }) => ({
      links,
      penalties: automatic?.(shape) ?? [],
      vague: automatic ? FREE : FIXED,
    }));
    return priorAt(objective, beliefs, x);
  };
  const isAutomatic = scaling.joined((_, __, k) => +Boolean(controls[k].automatic));
  const change = x.map((value, i) => value * isAutomatic[i]);
  const isCorrelated = (left: Float64Array): boolean => typicalSpan(problem, left) > CORRELATED;

  // A short fit should not wait for a long choice.
  const allowance = source.settings.optimiser.maxIterations + 2;
  if (x.length > Math.min(MOST_COLUMNS, 4 * allowance) || x.length * output.size > MOST_ENTRIES) {
    const { covarianceTimes } = await priorFor(SHAPES[0]);
    const jacobian = jacobianAt(objective, output, x, recall);
    const data = (await jacobian.times(change)).map((value, i) => value - residuals[i]);
    const rank = Math.min(MOST_DIRECTIONS, allowance);
    const projection = await project(jacobian, covarianceTimes, { rank, weak: 0, first: data });
    return { ...chooseLinearWeight(projection, data, residuals, isCorrelated), ...SHAPES[0] };
  }

  const columns = await columnsAt(objective, output, x, recall);
  const data = combine([...columns, residuals], [...change, -1]);
  const range = columnSpaceOf(columns);
  const choices: (Smoothing & WeightChoice)[] = [];
  for (const shape of SHAPES) {
    const { covarianceTimes } = await priorFor(shape);
    const images = await Promise.all(range.rows.map(covarianceTimes));
    const projection = { ...range, images, isComplete: true };
    choices.push({ ...chooseLinearWeight(projection, data, residuals, isCorrelated), ...shape });
    // Where the model's own error rules, the evidence says nothing of the shape either.
    if (choices[0].rule === 'l-curve') break;
  }
  return choices.reduce((a, b) => (b.rule === 'evidence' && b.evidence > a.evidence ? b : a));
}
