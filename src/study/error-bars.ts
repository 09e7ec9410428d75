import { Scaling } from '../inverse/control.js';
import { jacobianAt } from '../inverse/jacobian.js';
import { correlationOf, loadsOf } from '../inverse/posterior.js';
import { coverageFactor, sum, unitVector } from '../inverse/statistics.js';
import { concat } from '../tensor/ops.js';
import { isSpread } from './controls.js';
import { ruledOut } from './held-at-bound.js';
import { judgeScalars } from './identifiability.js';
import { type Linearised, deviationOf, linearise } from './linearise.js';
import type { Problem } from './problem.js';
import { estimateNoise, judgeResiduals } from './residuals.js';
import type { Finding, Result } from './result.js';
import type { Found } from './search.js';
import { inWords, physical, resultOf, scalarsOf } from './unknowns.js';

/** Adds to the result of a calibration all that can be said of its uncertainty. */
export async function addErrorBars(problem: Problem, found: Found, result: Result): Promise<void> {
  const { controls, trace, engine } = problem;
  const { summary } = result;
  const { x } = found;
  const [began, compiledBefore] = [performance.now(), engine.compileSeconds];
  const values = new Scaling(controls).values(x);
  const [residuals] = await trace.objective.evaluate([concat(trace.residuals)], values);
  const noise = estimateNoise(problem, residuals);
  const linearised = await linearise(problem, found, noise);
  const { posterior, vague } = linearised;
  const scalars = scalarsOf(controls);
  const free = scalars.map(({ variable }) => variable);
  const deviation = (gradient: Float64Array): number | null =>
    deviationOf(gradient, posterior, free, vague);
  const reach = coverageFactor(noise.degreesOfFreedom);

  const { identifiable, findings } = judgeScalars(scalars, linearised);
  for (const [k, scalar] of scalars.entries()) {
    const { label, variable, control } = scalar;
    const entry = resultOf(summary, scalar);
    const sd = deviation(unitVector(x.length, variable));
    entry.sd = sd && sd * (control.scale === 'log' ? entry.value : control.scale);
    const [low, high] = [-reach, reach]
      .map((side) => physical(scalar, x[variable] + side * (sd ?? Infinity)))
      .map((end) => (Number.isFinite(end) ? end : null));
    entry.interval = [low, high];
    entry.identifiable = identifiable[k];
    if (!entry.atBound) continue;
    const unfelt = findings.findIndex(
      ({ kind, names }) => kind === 'undetermined' && names[0] === label,
    );
    if (unfelt >= 0 && control.scale === 'log') {
      const optimum = {
        x,
        residuals,
        weights: noise.weights,
        posterior: linearised.unaided,
        reach,
      };
      const limit = await ruledOut(problem, scalar, optimum);
      if (limit !== undefined) {
        const end = physical(scalar, limit);
        entry.interval = entry.atBound === 'lower' ? [entry.value, end] : [end, entry.value];
        entry.identifiable = true;
        findings.splice(unfelt, 1);
      }
    }
    const message = `${label} is held at its ${entry.atBound} bound, and the observations pull it further. Its interval is cut off there; widen the bound, or look for what the model misses.`;
    findings.push({ kind: 'bound', names: [label], message });
  }
  problem.outputs.forEach(({ name }, i) => {
    const output = summary.outputs[name];
    const sd = (output.sd = deviation(linearised.outputs[i]));
    output.interval =
      sd === null ? [null, null] : [output.value - reach * sd, output.value + reach * sd];
  });
  if (linearised.simulated)
    result.fit!.sd = Float64Array.from(linearised.simulated, (each) => deviation(each) ?? NaN);
  findings.push(...(await mapFields(problem, x, linearised, result)));
  findings.push(...judgeResiduals(problem, summary, residuals, noise));

  const loads = free.map((variable) => loadsOf(posterior, variable));
  summary.uncertainty = {
    method: linearised.method,
    correlations: {
      names: scalars.map(({ label }) => label),
      matrix: loads.map((a) => loads.map((b) => (a === b ? 1 : correlationOf(a, b)))),
    },
    findings,
    seconds: (performance.now() - began) / 1000 - (engine.compileSeconds - compiledBefore),
  };
}

/** Adds `sd` and `constrained` to the table of each field and series. */
async function mapFields(
  { controls, trace }: Problem,
  x: Float64Array,
  { posterior, rows, isComplete }: Linearised,
  { summary, fields }: Result,
): Promise<Finding[]> {
  const { offsets } = new Scaling(controls);
  const findings: Finding[] = [];
  for (const [k, control] of controls.entries()) {
    if (!isSpread(control)) continue;
    const { name, targets, start, subject } = control;
    const { times } = jacobianAt(trace.objective, targets, x);
    const varianceOf = async (modes: Float64Array[]): Promise<Float64Array> => {
      const total = new Float64Array(targets.size);
      for (const mode of modes) (await times(mode)).forEach((value, i) => (total[i] += value ** 2));
      return total;
    };
    const [after, before] = [
      await varianceOf(posterior.modes),
      await varianceOf(posterior.priorModes),
    ];
    fields[name].sd = after.map(Math.sqrt);
    fields[name].constrained = after.map((left, i) => Math.max(1 - left / before[i], 0) || 0);
    const determined = Math.max(sum(posterior.resolution.subarray(offsets[k], offsets[k + 1])), 0);
    const identifiable = determined >= 0.9 * start.length;
    Object.assign(summary.controls[name], { determined, identifiable });

    const { prior, smoothness } = subject.settings;
    const isHeld = prior ?? smoothness ?? summary.regularisation?.controls.includes(name);
    const rest = isHeld ? 'the rest comes from regularisation' : 'the rest is arbitrary';
    const count = `${inWords(Number(determined.toFixed(1)))} independent patterns in the ${start.length} unknowns of ${name}`;
    const message = isComplete
      ? `The observations determine about ${count}${identifiable ? '' : `; ${rest}`}.`
      : `The observations determine at least ${count}. Only ${rows.length} directions were examined, so error bars are too wide; uncertainty.rank raises that.`;
    findings.push({ kind: 'field', names: [name], message });
  }
  return findings;
}
