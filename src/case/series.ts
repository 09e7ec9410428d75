import type { Series, Written } from '../models/declare.js';
import { interpolate } from '../tensor/ops.js';
import { type Tensor, broadcast, tensor } from '../tensor/tensor.js';
import type { Case, Path } from './case.js';
import { evaluateExpression } from './expression.js';
import { type Tabulated, formatSpan, readTabulated, sortedLine } from './tabulated.js';
import type { Timing } from './timing.js';
import { parseAmount } from './units.js';

/** A series with points on it: all of them for a table, one for a number, many for a formula. */
export interface SampledSeries extends Series {
  /** Times from the start of the run. */
  knots: Float64Array;
  values: Float64Array;
  isFormula?: boolean;
}

const FORMULA_SAMPLES = 2000;

export function seriesThrough(knots: Float64Array, values: Tensor): Series {
  const times = tensor(knots);
  return { at: (time) => interpolate(times, values, time) };
}

export async function readSeries(
  source: Case,
  path: Path,
  written: Written,
  unit: string,
  { start, end }: Timing,
): Promise<SampledSeries> {
  const through = (knots: Float64Array, values: Float64Array): SampledSeries => ({
    ...seriesThrough(knots, tensor(values)),
    knots,
    values,
  });
  const steady = (value: number): SampledSeries =>
    through(Float64Array.of(0), Float64Array.of(value));
  if (typeof written === 'number') return steady(written);
  if (typeof written === 'string') {
    const amount = source.within(path, () => parseAmount(written, unit));
    if (amount !== undefined) return steady(amount);
    const at = (time: Tensor): Tensor =>
      source.within(path, () => evaluateExpression(written, { t: time.add(tensor(start)) }));
    const knots = new Float64Array(FORMULA_SAMPLES + 1).map(
      (_, i) => ((end - start) * i) / FORMULA_SAMPLES,
    );
    const values = broadcast(at(tensor(knots)), knots.length).dataSync();
    return values.every((value) => value === values[0])
      ? steady(values[0])
      : { at, knots, values, isFormula: true };
  }

  const records = await readTabulated(source, path, written as Tabulated, ['time'], unit);
  const { knots, values } = sortedLine(records.time!, records.value);
  const [first, last] = [knots[0], knots.at(-1)!];
  // A logger's first record may come one interval after the start.
  const slack = Math.min((knots[1] ?? first) - first, 0.01 * (end - start)) * (1 + 1e-9);
  if (first > start + slack || last < end - 1e-9 * (end - start)) {
    throw source.error(
      path,
      `the series covers ${formatSpan(first, last)} s, but the run is from ${formatSpan(start, end)} s`,
    );
  }
  const from = Math.max(
    knots.findLastIndex((knot) => knot <= start),
    0,
  );
  const to = knots.findIndex((knot) => knot >= end) + 1 || knots.length;
  return through(
    knots.slice(from, to).map((knot) => knot - start),
    values.slice(from, to),
  );
}
