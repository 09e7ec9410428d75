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
  const isSteady = start === end;
  const varies = (): Error => source.error(path, 'must be constant, since the flow is steady');
  const steady = (value: number): SampledSeries =>
    through(Float64Array.of(0), Float64Array.of(value));
  if (typeof written === 'number') return steady(written);
  if (typeof written === 'string') {
    const amount = source.within(path, () => parseAmount(written, unit));
    if (amount !== undefined) return steady(amount);
    const at = (time: Tensor): Tensor =>
      source.within(path, () => evaluateExpression(written, { t: time.add(tensor(start)) }));
    const knots = new Float64Array(FORMULA_SAMPLES + 1).map(
      (_, i) => ((isSteady ? 1e6 : end - start) * i) / FORMULA_SAMPLES,
    );
    const values = broadcast(at(tensor(knots)), knots.length).dataSync();
    if (values.every((value) => value === values[0])) return steady(values[0]);
    if (isSteady) throw varies();
    return { at, knots, values, isFormula: true };
  }

  if (isSteady) throw varies();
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

/** A table against level. Beyond its top it goes on at its last slope, since floods exceed ratings. */
export async function readCurve(
  source: Case,
  path: Path,
  written: Written,
  unit: string,
): Promise<SampledSeries> {
  const records = await readTabulated(source, path, written as Tabulated, ['level'], unit);
  const { knots, values } = sortedLine(records.level!, records.value);
  const last = knots.length - 1;
  const falling = values.findIndex(
    (value, i) => i > 0 && (value < values[i - 1] || knots[i] === knots[i - 1]),
  );
  if (last < 1 || falling >= 0) {
    throw source.error(
      path,
      `a rating needs two or more points that rise with the level${falling < 0 ? '' : `; see level ${knots[falling]}`}`,
    );
  }
  const table = seriesThrough(knots, tensor(values));
  const slopeAt = (i: number): Tensor =>
    tensor((values[i] - values[i - 1]) / (knots[i] - knots[i - 1]));
  const at = (level: Tensor): Tensor => {
    const [below, above] = [
      level.sub(tensor(knots[0])).minimum(0),
      level.sub(tensor(knots[last])).maximum(0),
    ];
    return table
      .at(level)
      .add(below.mul(slopeAt(1)))
      .add(above.mul(slopeAt(last)))
      .maximum(0);
  };
  return { at, knots, values };
}
