import type { Summary } from '../../study/result.js';
import { rangeOf } from '../draw/axis.js';
import { chart } from '../draw/chart.js';
import { INK } from '../draw/colours.js';
import { type Figure, WIDTH } from '../draw/frame.js';
import { correlationChart } from '../draw/named.js';
import { formatNumber } from '../format.js';
import { type Section, figures, note, table } from '../page.js';

const MOST_CORRELATED = 40;
const MOST_STARTS = 20;

export function convergenceSection({ optimiser }: Summary): Section {
  const history = optimiser?.history ?? [];
  const [least, most] = rangeOf([history]);
  const points = { colour: INK.after, x: [...history.keys()], y: history };
  const course = (): Figure =>
    chart({
      title: 'Cost at each iteration',
      width: WIDTH.full,
      height: 170,
      x: { label: 'iteration', isWhole: true },
      y: { label: 'cost', isLogarithmic: least > 0 && most > 10 * least },
      series: [
        { kind: 'line', ...points },
        { kind: 'dots', ...points },
      ],
    });
  const starts = (optimiser?.starts ?? [])
    .map((start, i) => ({ ...start, number: i + 1 }))
    .sort((a, b) => (a.cost ?? Infinity) - (b.cost ?? Infinity));
  const names = Object.keys(starts[0]?.values ?? {});
  const rows = starts
    .slice(0, MOST_STARTS)
    .map(({ number, cost, values }) => [
      `${number}`,
      cost === null ? 'failed' : formatNumber(cost),
      ...names.map((name) => formatNumber(values[name])),
    ]);
  return {
    title: 'Convergence',
    content: [
      history.length > 1 && figures([course()]),
      rows.length > 0 &&
        note(`The chart runs through all ${starts.length} starts in turn. The best ended here:`),
      table(['Start', 'Cost', ...names], rows),
    ],
  };
}

export function correlationSection({ uncertainty }: Summary): Section {
  const { names = [], matrix = [] } = uncertainty?.correlations ?? {};
  const strongest = matrix.map((row, i) =>
    row.reduce((most, value, j) => (i === j ? most : Math.max(most, Math.abs(value) || 0)), 0),
  );
  const kept = [...names.keys()]
    .sort((a, b) => strongest[b] - strongest[a])
    .slice(0, MOST_CORRELATED)
    .sort((a, b) => a - b);
  return {
    title: 'Correlations',
    content: names.length > 1 && [
      note('Near 1 or −1, a change in one control can be made up for by a change in the other.'),
      kept.length < names.length &&
        note(`The ${kept.length} most correlated of ${names.length}; result.json holds all.`),
      figures([
        correlationChart(
          'Correlation between the fitted values',
          kept.map((i) => names[i]),
          kept.map((i) => kept.map((j) => matrix[i][j])),
        ),
      ]),
    ],
  };
}
