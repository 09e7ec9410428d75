/* What the residuals of a fit say about the errors of the measurements. */
import type { Sequence } from '../inverse/error-model.js';
import {
  autocorrelation,
  correlationSpan,
  quantile,
  rootMeanSquare,
  sum,
} from '../inverse/statistics.js';
import { type Axis, fittedSamples, isFitted, sequencesOf } from './comparison.js';
import { isSpread } from './controls.js';
import type { Problem } from './problem.js';
import type { Observation } from './requests.js';
import type { Finding, Summary } from './result.js';
import { inWords, listed } from './unknowns.js';

/** Fewer values than this say nothing of their correlation. */
const FEWEST_FOR_CORRELATION = 20;
/** No error is estimated below this share of the values: the rest is round-off. */
const ROUND_OFF = 1e-9;

/** The residuals of one observation. */
interface Pattern {
  observation: Observation;
  residuals: Float64Array;
  axis: Axis;
  sequences: Sequence[];
  /** The residuals of each sequence, in its order. */
  series: Float64Array[];
  /** A correlation below this may be chance. */
  chance: number;
}

function patternsOf({ observations }: Problem, all: Float64Array): Pattern[] {
  let end = 0;
  return observations.filter(isFitted).map((observation) => {
    const samples = fittedSamples(observation);
    const residuals = all.subarray(end, (end += samples.length));
    const places = sequencesOf(samples, 'time').length;
    const axis =
      observation.errors.correlation?.axis ?? (places ** 2 <= samples.length ? 'time' : 'space');
    const sequences = sequencesOf(samples, axis);
    const series = sequences.map(({ indices }) => Float64Array.from(indices, (i) => residuals[i]));
    const chance = samples.length < FEWEST_FOR_CORRELATION ? 1 : 3 / Math.sqrt(samples.length);
    return { observation, residuals, axis, sequences, series, chance };
  });
}

function spanOf({ series, chance }: Pattern): number {
  return autocorrelation(series, 1) > chance ? correlationSpan(series) : 1;
}

/** How many residuals are worth one independent value, in the mean over the misfit. */
export function typicalSpan(problem: Problem, residuals: Float64Array): number {
  const patterns = patternsOf(problem, residuals);
  const misfits = patterns.map((each) => sum(each.residuals.map((value) => value * value)));
  return sum(patterns.map((each, i) => misfits[i] * spanOf(each))) / sum(misfits) || 1;
}

/** The size of the errors, as the error bars take it. */
export interface Noise {
  /** What to multiply each residual by: 1 if its sigma is stated. */
  weights: Float64Array;
  /** One for all values without a sigma, since the fit weighed them alike. */
  estimate?: number;
  /** Of the estimate. */
  degreesOfFreedom?: number;
  /** The share of the residuals' variance that fitting leaves. */
  unspent: number;
  isEstimatedThroughout: boolean;
}

export function estimateNoise(problem: Problem, residuals: Float64Array): Noise {
  const samples = problem.observations.flatMap(fittedSamples);
  const unheld = problem.controls.filter(
    (control) => !isSpread(control) || !(control.penalties.length || control.automatic),
  );
  const unspent = 1 - sum(unheld.map(({ start }) => start.length)) / samples.length;
  const own = residuals.filter((_, i) => !samples[i].hasSigma);
  const degreesOfFreedom = own.length * unspent;
  const weights = residuals.map(() => 1);
  if (degreesOfFreedom < 1 - 1e-9) return { weights, unspent, isEstimatedThroughout: false };
  const size = rootMeanSquare(samples.flatMap(({ hasSigma, value }) => (hasSigma ? [] : value)));
  const estimate = Math.max(rootMeanSquare(own) / Math.sqrt(unspent), ROUND_OFF * (size || 1));
  return {
    weights: weights.map((_, i) => (samples[i].hasSigma ? 1 : 1 / estimate)),
    estimate,
    degreesOfFreedom: Math.round(degreesOfFreedom),
    unspent,
    isEstimatedThroughout: own.length === samples.length,
  };
}

/** Adds the estimated sigma and the autocorrelation to the summary, and says what is amiss. */
export function judgeResiduals(
  problem: Problem,
  summary: Summary,
  residuals: Float64Array,
  noise: Noise,
): Finding[] {
  const patterns = patternsOf(problem, residuals);
  const unstated = patterns.filter(({ observation }) =>
    fittedSamples(observation).some(({ hasSigma }) => !hasSigma),
  );
  for (const pattern of patterns) {
    const result = summary.observations[pattern.observation.name];
    if (unstated.includes(pattern)) result.estimatedSigma = noise.estimate;
    if (pattern.chance < 1) result.autocorrelation = autocorrelation(pattern.series, 1);
  }
  return [
    ...missingSigma(unstated, noise),
    ...patterns.flatMap((pattern) =>
      unstated.includes(pattern) ? [] : wrongSigma(pattern, noise),
    ),
    ...patterns.flatMap(correlated),
  ];
}

function missingSigma(patterns: Pattern[], noise: Noise): Finding[] {
  if (patterns.length === 0) return [];
  const names = patterns.map(({ observation }) => observation.name);
  const units = new Set(patterns.map(({ observation }) => observation.unit));
  const sizes = patterns.map(({ residuals }) => rootMeanSquare(residuals));
  const isMixed =
    !noise.isEstimatedThroughout || units.size > 1 || Math.max(...sizes) > 2 * Math.min(...sizes);
  const unit = units.size > 1 ? 'in SI units' : [...units][0];
  const advice = isMixed ? ' The fit took it as 1; give each its own and calibrate again.' : '';
  const outcome = noise.estimate
    ? `so the error bars use ${inWords(noise.estimate, unit)}, from the residuals.${advice}`
    : 'and there are too few values to estimate it. The error bars take it as 1 in SI units.';
  return [{ kind: 'sigma', names, message: `No sigma is given for ${listed(names)}, ${outcome}` }];
}

function wrongSigma({ observation: { name }, residuals }: Pattern, { unspent }: Noise): Finding[] {
  const freedom = residuals.length * Math.max(unspent, 0);
  const ratio = rootMeanSquare(residuals) / Math.sqrt(freedom ? unspent : 1);
  // The cube root of a chi-squared variable is nearly normal (Wilson and Hilferty 1931).
  const spread = 2 / (9 * Math.max(freedom, 1));
  const surprise = (ratio ** (2 / 3) - 1 + spread) / Math.sqrt(spread);
  const opening = `The residuals of ${name} are ${inWords(ratio)} times its sigma`;
  if (ratio > 1.5 && surprise > 3) {
    const message = `${opening}. The model misses something, or sigma is too small; the error bars are too narrow.`;
    return [{ kind: 'sigma', names: [name], message }];
  }
  if (ratio > 1 / 1.5 || surprise > -3) return [];
  const message = `${opening}. If sigma is too large, the error bars are wider than they need be.`;
  return [{ kind: 'sigma', names: [name], message }];
}

function correlated(pattern: Pattern): Finding[] {
  const { observation, residuals, axis, sequences, series, chance } = pattern;
  const correlation = autocorrelation(series, 1);
  // A perfect fit leaves smooth round-off.
  const floor = observation.samples[0].hasSigma ? 1e-3 : ROUND_OFF;
  if (correlation <= Math.max(chance, 0.3) || rootMeanSquare(residuals) < floor) return [];
  const { name, errors } = observation;
  const span = correlationSpan(series);
  const gap = quantile(
    sequences.flatMap(({ gaps }) => gaps.slice(1)),
    0.5,
  );
  const [key, unit] = axis === 'time' ? ['correlationTime', 's'] : ['correlationLength', 'm'];
  const advice = errors.correlation
    ? `Its ${key} does not account for all of it.`
    : `To allow for it, add ${key}: ${inWords((gap * span) / 2, unit)} to the observation.`;
  const message =
    `The residuals of ${name} are correlated in ${axis} (${correlation.toFixed(2)} from one to the next), so its ` +
    `${residuals.length} values are worth about ${Math.ceil(residuals.length / span)} independent ones, and the error bars are too narrow. ${advice}`;
  return [{ kind: 'correlated', names: [name], message }];
}
