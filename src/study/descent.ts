/* One descent of a calibration, from one start. */
import { Scaling } from '../inverse/control.js';
import { type Method, type MinimiseOptions, type Minimum, minimise } from '../inverse/minimise.js';
import { MOST_FACTORED, priorAt } from '../inverse/prior.js';
import { type Smoothing, penaltiesOf } from './automatic-weight.js';
import { watched } from './linearise.js';
import type { Problem } from './problem.js';

export interface Approach {
  method: Method;
  /** Whether each Jacobian also covers what the error bars will need. */
  watches: boolean;
  /** Absent until a weight has been chosen. */
  smoothing?: Smoothing;
}

type Descend = (
  options: Omit<MinimiseOptions, 'method' | 'alongside' | 'preconditioner'>,
) => Promise<Minimum>;

export async function descentOf(
  problem: Problem,
  { method, watches, smoothing }: Approach,
): Promise<Descend> {
  const { controls, trace } = problem;
  const objective = smoothing
    ? trace.objective.ofResiduals([
        ...trace.residuals,
        ...controls.flatMap((control) => penaltiesOf(control, smoothing)),
      ])
    : trace.objective;
  const alongside = watches ? watched(problem) : undefined;
  const preconditioner = await preconditionerOf(problem);
  return (options) => minimise(objective, { ...options, method, alongside, preconditioner });
}

/** The modes of the priors, if one has a correlation length and they are few enough to store. */
async function preconditionerOf({ controls, trace }: Problem): Promise<Float64Array[] | undefined> {
  const { start } = new Scaling(controls).box;
  const isCorrelated = controls.some(({ subject }) => subject.settings.prior?.length !== undefined);
  if (!isCorrelated || start.length > MOST_FACTORED) return undefined;
  const beliefs = controls.map(({ penalties, links, subject }) => ({
    links,
    penalties,
    vague: subject.settings.prior ? Infinity : 1,
  }));
  return (await priorAt(trace.objective, beliefs, start)).modes();
}
