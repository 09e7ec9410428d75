/* What the commands that run the model many times have found. */
import { bin } from 'd3-array';
import type { Result, Summary } from '../../study/result.js';
import { rangeOf } from '../draw/axis.js';
import { chart } from '../draw/chart.js';
import { INK } from '../draw/colours.js';
import { type Figure, WIDTH } from '../draw/frame.js';
import { barChart } from '../draw/named.js';
import {
  counted,
  digitsFor,
  formatAmount,
  formatCount,
  formatNumber,
  formatTime,
  formatUnit,
  timeUnit,
  withUnit,
} from '../format.js';
import { type Section, figures, note, table } from '../page.js';

const MOST_CHARTS = 12;
const MOST_BARS = 30;
const MOST_WINDOWS = 50;
const BINS = 30;

/** Of a control, or of one of its zones. */
function unitOf({ controls }: Summary, label: string): string {
  const name = Object.keys(controls).find((key) => label === key || label.startsWith(`${key} in `));
  return name ? controls[name].unit : '';
}

const percent = (share: number | null): string =>
  share === null ? '' : `${formatNumber(100 * share, 3)} %`;

function histogram(label: string, unit: string, draws: Float64Array): Figure {
  const [least, most] = rangeOf([draws]);
  const inner = Array.from(
    { length: BINS - 1 },
    (_, i) => least + ((i + 1) * (most - least)) / BINS,
  );
  const bins = bin().domain([least, most]).thresholds(inner)(draws);
  const x = bins.flatMap(({ x0, x1 }) => [x0!, x1!]);
  const y = bins.flatMap(({ length }) => [length, length]);
  return chart({
    title: `Draws of ${label}`,
    width: WIDTH.half,
    height: 130,
    x: { label: withUnit(label, unit) },
    y: { label: 'draws' },
    series: [
      { kind: 'band', colour: INK.after, x, y, low: y.map(() => 0) },
      { kind: 'line', colour: INK.after, x, y },
    ],
  });
}

export function samplingSection({ summary, samples }: Result): Section {
  const { sampling } = summary;
  const entries = Object.entries(sampling?.controls ?? {});
  const rows = entries.map(([label, { mean, sd, interval, rHat, effectiveDraws }]) => [
    label,
    formatNumber(mean, digitsFor(mean, sd)),
    formatUnit(unitOf(summary, label)),
    interval.map((end) => formatNumber(end, digitsFor(mean, sd))).join(' to '),
    formatNumber(sd, 2),
    formatNumber(rHat),
    formatCount(Math.round(effectiveDraws)),
  ]);
  const drawn = entries
    .slice(0, MOST_CHARTS)
    .filter(([label, { sd }]) => sd > 0 && samples?.[label]);
  return {
    title: 'Samples',
    content: sampling && [
      note(
        `${counted(sampling.chains, 'chain')} of ${counted(sampling.samples, 'draw')}, with ${percent(sampling.acceptance)} of the paths accepted and ${formatCount(sampling.divergences)} diverged. samples.csv holds every draw.`,
      ),
      table(['Control', 'Mean', 'Unit', '95 % interval', 'SD', 'R-hat', 'Effective draws'], rows),
      drawn.length > 0 &&
        figures(drawn.map(([label]) => histogram(label, unitOf(summary, label), samples![label]))),
    ],
  };
}

export function twinSection(summary: Summary): Section {
  const { twin } = summary;
  const rows = Object.entries(twin?.controls ?? {}).map(([label, score]) => [
    label,
    formatNumber(score.truth),
    formatUnit(unitOf(summary, label)),
    ...[score.initialRmse, score.rmse, score.bias].map((value) => formatNumber(value, 3)),
    percent(score.coverage),
  ]);
  return {
    title: 'Against the truth',
    content: twin && [
      note(
        `Fitted minus true, over ${counted(twin.repeats, 'fit')}. Coverage is the share of 95 % intervals that hold the truth. The other sections show the first fit.`,
      ),
      table(['Control', 'Truth', 'Unit', 'Error at the start', 'RMSE', 'Bias', 'Coverage'], rows),
    ],
  };
}

export function globalSection({ global, output = 'the cost' }: Summary): Section {
  const ranked = Object.entries(global?.controls ?? {}).sort(([, a], [, b]) => b.total - a.total);
  const share = (value: number, error: number): string =>
    `${formatNumber(value, 3)} ± ${formatNumber(error, 2)}`;
  const rows = ranked.map(([label, each]) => [
    label,
    share(each.first, each.firstError),
    share(each.total, each.totalError),
    formatNumber(each.muStar, 3),
    formatNumber(each.sigma, 3),
  ]);
  const shown = ranked.slice(0, MOST_BARS);
  return {
    title: 'Global sensitivity',
    content: global && [
      note(
        `In ${counted(global.runs, 'run')} over the bounds, ${output} has a mean of ${formatNumber(global.mean)} and a standard deviation of ${formatNumber(Math.sqrt(global.variance))}. Sobol's indices are shares of its variance: from one control alone, and with all its interactions.`,
      ),
      table(['Control', 'Sobol first', 'Sobol total', 'Morris mu*', 'Morris sigma'], rows),
      global.variance > 0 &&
        shown.length > 1 &&
        figures([
          barChart(
            `Total share of the variance of ${output}`,
            shown.map(([label]) => label),
            shown.map(([, { total }]) => total),
          ),
        ]),
    ],
  };
}

export function assimilationSection(summary: Summary): Section {
  const title = 'Assimilation';
  if (!summary.assimilation) return { title, content: undefined };
  const { cycles, until, forecast } = summary.assimilation;
  const labels = Object.keys(cycles[0]?.values ?? {});
  const { unit, seconds } = timeUnit(until);
  const course = (label: string): Figure => {
    const x = cycles.map(({ end }) => end / seconds);
    const points = { colour: INK.after, x, y: cycles.map(({ values }) => values[label]) };
    return chart({
      title: `${label} after each window`,
      width: WIDTH.half,
      height: 130,
      x: { label: withUnit('time', unit) },
      y: { label: withUnit('value', unitOf(summary, label)) },
      series: [
        { kind: 'line', ...points },
        { kind: 'dots', ...points },
      ],
    });
  };
  const scores = Object.entries(forecast).map(([name, { count, initialRmse, rmse }]) => [
    name,
    formatCount(count),
    ...[initialRmse, rmse].map((value) => formatAmount(value, summary.observations[name].unit, 3)),
  ]);
  const windows = cycles
    .slice(-MOST_WINDOWS)
    .map(({ start, end, count, cost, iterations, converged }) => [
      `${formatTime(start, until)} to ${formatTime(end, until)}`,
      formatCount(count),
      formatNumber(cost.initial),
      formatNumber(cost.final),
      `${iterations}`,
      converged ? '' : 'not converged',
    ]);
  return {
    title,
    content: [
      table(['Forecast at', 'Values', 'RMSE without assimilation', 'RMSE'], scores),
      windows.length < cycles.length &&
        note(`The last ${windows.length} of ${cycles.length} windows; result.json holds all.`),
      table(['Window', 'Values', 'Cost before', 'Cost after', 'Iterations', ''], windows),
      cycles.length > 1 && labels.length > 0 && figures(labels.slice(0, MOST_CHARTS).map(course)),
    ],
  };
}
