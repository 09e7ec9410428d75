import type { Problem } from '../../study/problem.js';
import type { Result, Summary } from '../../study/result.js';
import { padded, rangeOf } from '../draw/axis.js';
import { type Series, chart } from '../draw/chart.js';
import { INK } from '../draw/colours.js';
import { type Figure, WIDTH } from '../draw/frame.js';
import type { MapDrawer } from '../draw/map.js';
import { formatAmount, formatCount, formatNumber, withUnit } from '../format.js';
import type { Content } from '../markup.js';
import { type Section, figures, note, table } from '../page.js';
import { band } from './band.js';
import { type FitColumns, type Panel, panelsOf, pick } from './panels.js';
import { residualChart, residualHistogram, sigmasOf } from './residuals.js';

const MOST_PANELS = 40;

export function fitSections(
  result: Result,
  problem: Problem | undefined,
  drawerOf: (observation: string) => MapDrawer | undefined,
): Section[] {
  const { summary } = result;
  const fit = result.fit as FitColumns | undefined;
  if (!fit) return [];
  const all = panelsOf(result, fit);
  const sigmas = sigmasOf(summary, fit, problem);
  const panels = worstOf(all, fit);
  const width = panels.length === 1 && panels[0].along ? WIDTH.full : WIDTH.half;
  const histogram = residualHistogram(fit, sigmas);
  const maps = panels.flatMap(({ title, unit, rows, along }) => {
    if (along || !fit.y || rows.length < 2) return [];
    // Single values of several experiments may lie on different meshes.
    const [drawer, ...others] = new Set(
      [...new Set(rows.map((row) => fit.observation[row]))].map(drawerOf),
    );
    if (!drawer || others.length) return [];
    const [x, y, residual] = [fit.x, fit.y!, fit.residual].map((column) => pick(column, rows));
    return drawer.points(withUnit(`Residuals of ${title}`, unit), x, y, residual);
  });
  const residualWidth = histogram ? WIDTH.half : width;
  return [
    {
      title: 'Measured and simulated',
      content: [
        fitTable(summary),
        all.length > panels.length &&
          note(`The ${panels.length} worst fits of ${all.length} are drawn; fit.csv holds all.`),
        figures(panels.map((panel) => fitChart(panel, fit, width, Boolean(summary.optimiser)))),
      ],
    },
    {
      title: 'Residuals',
      content: panels.length > 0 && [
        note('Simulated minus measured. A pattern points to something that the model lacks.'),
        figures([
          ...panels.map((panel) => residualChart(panel, fit, sigmas, residualWidth)),
          ...(histogram ? [histogram] : []),
          ...maps,
        ]),
      ],
    },
  ];
}

function worstOf(panels: Panel[], { residual, sigma }: FitColumns): Panel[] {
  if (panels.length <= MOST_PANELS) return panels;
  const misfitOf = ({ rows }: Panel): number =>
    rows.reduce((total, row) => total + (residual[row] / sigma[row]) ** 2, 0) / rows.length;
  return panels
    .map((panel) => ({ panel, misfit: misfitOf(panel) }))
    .sort((a, b) => b.misfit - a.misfit)
    .slice(0, MOST_PANELS)
    .map(({ panel }) => panel);
}

function fitTable({ observations }: Summary): Content {
  const rows = Object.entries(observations).flatMap(([name, own]) => {
    const row = (title: string, part: Omit<typeof own, 'unit'>): string[] => [
      title,
      formatCount(part.count),
      ...[part.initialRmse, part.rmse, part.bias, part.estimatedSigma].map((value) =>
        formatAmount(value, own.unit, 3),
      ),
      formatNumber(part.autocorrelation, 2),
    ];
    const heldOut = own.heldOut ? [row(`${name}, held out`, own.heldOut)] : [];
    return own.count || !own.heldOut ? [row(name, own), ...heldOut] : heldOut;
  });
  return table(
    ['Observation', 'Values', 'RMSE before', 'RMSE', 'Bias', 'Estimated sigma', 'Autocorrelation'],
    rows,
  );
}

function fitChart(panel: Panel, fit: FitColumns, width: number, isFitted: boolean): Figure {
  const { title, quantity, unit, rows, along } = panel;
  const [observed, simulated] = [pick(fit.observed, rows), pick(fit.simulated, rows)];
  const initial = fit.initial && pick(fit.initial, rows);
  const after = { label: isFitted ? 'after' : 'simulated', colour: INK.after };
  const before = { label: 'before', colour: INK.before };
  const dots = (x: Float64Array, y: Float64Array, look: typeof after): Series[] =>
    [0, 1].flatMap((side): Series[] => {
      const own = [...rows.keys()].filter((i) => (fit.heldOut?.[rows[i]] ?? 0) === side);
      const style = side ? { label: 'held out', colour: INK.heldOut } : look;
      return own.length ? [{ kind: 'dots', ...style, x: pick(x, own), y: pick(y, own) }] : [];
    });

  if (!along) {
    const range = padded(rangeOf([observed, simulated, initial ?? []]), 0.05);
    return chart({
      title,
      width,
      height: 260,
      x: { label: withUnit(`measured ${quantity}`, unit), range },
      y: { label: withUnit('simulated', unit), range },
      series: [
        { kind: 'line', colour: INK.faint, x: range, y: range, isGuide: true },
        ...(initial ? [{ kind: 'rings', ...before, x: observed, y: initial } as const] : []),
        ...dots(observed, simulated, after),
      ],
    });
  }
  const x = along.values;
  const measured = dots(x, observed, { label: 'measured', colour: INK.measured });
  const lines: Series[] = [
    ...(fit.sd ? [band(x, simulated, pick(fit.sd, rows))] : []),
    ...(initial ? [{ kind: 'dashes', ...before, x, y: initial } as const] : []),
    { kind: 'line', ...after, x, y: simulated },
  ];
  return chart({
    title,
    width,
    height: width === WIDTH.full ? 260 : 190,
    x: { label: along.label },
    y: { label: withUnit(quantity, unit) },
    // Many dots would bury the lines.
    series: rows.length > 100 ? [...measured, ...lines] : [...lines, ...measured],
  });
}
