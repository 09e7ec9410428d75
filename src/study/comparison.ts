/* How the simulated values of one observation become residuals. */
import type { Case } from '../case/case.js';
import type { Measurement } from '../case/observations.js';
import { type Sequence, decorrelate, huber } from '../inverse/error-model.js';
import { IndexTable } from '../tensor/index-table.js';
import { gather } from '../tensor/ops.js';
import { type Tensor, tensor } from '../tensor/tensor.js';

export interface ErrorModel {
  /** Errors correlate by exp(-gap / scale) along this axis. */
  correlation?: { axis: Axis; scale: number };
  huber?: number;
}

export type Axis = 'time' | 'space';

interface Measured {
  samples: readonly Measurement[];
}

interface Comparison {
  simulated: Tensor;
  measured: Tensor;
  sigma: Tensor;
  samples: readonly Measurement[];
}

export function fittedSamples({ samples }: Measured): Measurement[] {
  return samples.filter(({ isHeldOut }) => !isHeldOut);
}

export function isFitted({ samples }: Measured): boolean {
  return samples.some(({ isHeldOut }) => !isHeldOut);
}

export function readErrorModel(source: Case, name: string, samples: Measurement[]): ErrorModel {
  const path = ['observations', name];
  const { correlationTime, correlationLength, huber } = source.settings.observations[name];
  if (correlationTime !== undefined && correlationLength !== undefined)
    throw source.error(path, 'give correlationTime or correlationLength, not both');
  if (huber !== undefined && samples.some(({ hasSigma }) => !hasSigma))
    throw source.error([...path, 'huber'], 'this counts in sigmas, so give sigma too');
  const written = correlationTime ?? correlationLength;
  if (written === undefined) return { huber };
  const [key, axis, unit, series] =
    correlationTime === undefined
      ? (['correlationLength', 'space', 'm', 'at the same time'] as const)
      : (['correlationTime', 'time', 's', 'at the same place'] as const);
  if (samples.length > 1 && sequencesOf(samples, axis).length === samples.length)
    throw source.error([...path, key], `no two values were measured ${series}`);
  const scale = source.positiveAmount([...path, key], written, unit);
  return { correlation: { axis, scale }, huber };
}

/** The record at each place, or the profile at each time. A profile in the plane keeps its order. */
export function sequencesOf(samples: readonly Measurement[], axis: Axis): Sequence[] {
  const groups = new Map<string, number[]>();
  samples.forEach(({ x, y, time }, index) => {
    const key = axis === 'time' ? `${x} ${y}` : `${time}`;
    (groups.get(key) ?? groups.set(key, []).get(key)!).push(index);
  });
  const gap = (a: Measurement, b: Measurement): number =>
    axis === 'time' ? a.time - b.time : Math.hypot(a.x - b.x, a.y - b.y);
  return Array.from(groups.values(), (indices) => {
    const along = axis === 'time' ? 'time' : 'x';
    if (axis === 'time' || indices.every((i) => samples[i].y === samples[indices[0]].y))
      indices.sort((a, b) => samples[a][along] - samples[b][along]);
    return { indices, gaps: indices.map((i, k) => gap(samples[i], samples[indices[k - 1] ?? i])) };
  });
}

/** The values that are not held out. */
export function compare(observation: Measured, simulated: Tensor): Comparison {
  const rows = observation.samples.flatMap(({ isHeldOut }, row) => (isHeldOut ? [] : [row]));
  const samples = fittedSamples(observation);
  return {
    simulated:
      rows.length < simulated.size
        ? gather(simulated, new IndexTable(rows, simulated.size))
        : simulated,
    measured: tensor(samples.map(({ value }) => value)),
    sigma: tensor(samples.map(({ sigma }) => sigma)),
    samples,
  };
}

export function residualsOf(
  { simulated, measured, sigma, samples }: Comparison,
  { correlation, huber: threshold }: ErrorModel,
): Tensor {
  let residuals = simulated.sub(measured).div(sigma);
  if (correlation)
    residuals = decorrelate(residuals, sequencesOf(samples, correlation.axis), correlation.scale);
  return threshold ? huber(residuals, threshold) : residuals;
}
