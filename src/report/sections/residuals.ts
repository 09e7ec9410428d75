import type { Problem } from '../../study/problem.js';
import type { Summary } from '../../study/result.js';
import { padded, rangeOf } from '../draw/axis.js';
import { type Series, chart } from '../draw/chart.js';
import { INK } from '../draw/colours.js';
import { type Figure, WIDTH } from '../draw/frame.js';
import { withUnit } from '../format.js';
import { type FitColumns, type Panel, pick } from './panels.js';

const FEWEST_FOR_HISTOGRAM = 20;

/** The size of each row's error. NaN where the cost only uses 1 for want of one. */
export function sigmasOf(summary: Summary, fit: FitColumns, problem?: Problem): Float64Array {
  const samples = problem?.observations.flatMap((observation) => observation.samples);
  return fit.sigma.map((sigma, row) =>
    (samples?.[row]?.hasSigma ?? sigma !== 1)
      ? sigma
      : (summary.observations[fit.observation[row]].estimatedSigma ?? NaN),
  );
}

export function residualChart(
  { title, quantity, unit, rows, along }: Panel,
  fit: FitColumns,
  sigmas: Float64Array,
  width: number,
): Figure {
  const x = along?.values ?? pick(fit.observed, rows);
  const y = pick(fit.residual, rows);
  const twice = pick(sigmas, rows).map((sigma) => 2 * sigma);
  const across = padded(rangeOf([x]), 0.015);
  const [least, most] = rangeOf([twice]);
  const edge =
    least === most ? { x: across, y: [most, most] } : along && least < most && { x, y: [...twice] };
  const guides: Series[] = [
    { kind: 'line', colour: INK.faint, x: across, y: [0, 0], isGuide: true },
  ];
  if (edge) {
    const low = edge.y.map((value) => -value);
    guides.push({ kind: 'band', label: '±2 sigma', colour: INK.faint, ...edge, low });
  }
  const reach = Math.max(...rangeOf([y]).map(Math.abs));
  const shown = Math.max(reach, edge ? Math.min(most * 1.1, 3 * reach) : 0);
  return chart({
    title: `Residuals of ${title}`,
    width,
    height: 140,
    x: { label: along?.label ?? withUnit(`measured ${quantity}`, unit), range: across },
    y: { label: withUnit('residual', unit), range: padded([-shown, shown], 0.05) },
    series: [...guides, { kind: 'dots', colour: INK.after, x, y }],
  });
}

/** All residuals in units of their sigma, against the normal curve that the cost assumes. */
export function residualHistogram(fit: FitColumns, sigmas: Float64Array): Figure | undefined {
  const scaled = fit.residual.map((value, row) => value / sigmas[row]).filter(Number.isFinite);
  if (scaled.length < FEWEST_FOR_HISTOGRAM) return undefined;
  const reach = Math.max(3.5, ...rangeOf([scaled]).map(Math.abs));
  const bins = 2 * Math.min(Math.ceil(Math.sqrt(scaled.length)), 30) + 1;
  const step = (2 * reach) / bins;
  const density = new Float64Array(bins);
  for (const value of scaled)
    density[Math.min(Math.floor((value + reach) / step), bins - 1)] += 1 / (scaled.length * step);
  const x = Array.from({ length: 2 * bins }, (_, i) => Math.ceil(i / 2) * step - reach);
  const y = x.map((_, i) => density[i >> 1]);
  const curve = Array.from({ length: 71 }, (_, i) => i / 10 - 3.5);
  const normal = curve.map((z) => Math.exp((-z * z) / 2) / Math.sqrt(2 * Math.PI));
  return chart({
    title: 'Spread of all residuals',
    width: WIDTH.half,
    height: 140,
    x: { label: 'residual / sigma' },
    y: { label: 'density', range: [0, 1.05 * Math.max(...density, ...normal)] },
    series: [
      { kind: 'band', label: 'found', colour: INK.after, x, y, low: x.map(() => 0) },
      { kind: 'line', colour: INK.after, x, y, isGuide: true },
      { kind: 'dashes', label: 'expected from sigma', colour: INK.measured, x: curve, y: normal },
    ],
  });
}
