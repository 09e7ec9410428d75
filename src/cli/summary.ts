import { outcomeOf } from '../report/outcome.js';
import type { ControlResult, ErrorBar, NumberResult, Summary } from '../study/result.js';

function format(value: number | null | undefined, unit = ''): string {
  if (value === null || value === undefined) return '';
  const rounded = Number(value.toPrecision(5));
  const isExtreme = rounded !== 0 && (Math.abs(rounded) < 1e-4 || Math.abs(rounded) >= 1e7);
  return `${isExtreme ? rounded.toExponential() : rounded} ${unit}`.trim();
}

/** Aligned columns, without those that are empty; nothing at all if there are no rows. */
function table(header: string[], rows: string[][]): string[] {
  if (rows.length === 0) return [];
  const shown = [...header.keys()].filter((column) => rows.some((row) => row[column]));
  const all = [header, ...rows];
  const widths = header.map((_, column) => Math.max(...all.map((row) => row[column]?.length ?? 0)));
  const line = (row: string[]): string =>
    shown
      .map((column) => (row[column] ?? '').padEnd(widths[column]))
      .join('   ')
      .trimEnd();
  return ['', ...all.map(line)];
}

function errorBar({ sd, interval }: ErrorBar): string[] {
  const brief = (value: number): string => format(Number(value.toPrecision(2)));
  const ends = interval?.map((end, side) => (end === null ? ['-inf', 'inf'][side] : format(end)));
  return [sd === undefined ? '' : sd === null ? 'unlimited' : brief(sd), ends?.join(' to ') ?? ''];
}

function controlRows(name: string, control: ControlResult): string[][] {
  const row = (label: string, entry: Partial<NumberResult>): string[] => [
    label,
    format(entry.value, control.unit),
    ...errorBar(entry),
    format(entry.gradient),
    [
      entry.atBound && `at its ${entry.atBound} bound`,
      entry.identifiable === false && 'undetermined',
    ]
      .filter(Boolean)
      .join(', '),
  ];
  if (control.zones)
    return Object.entries(control.zones).map(([zone, result]) => row(`${name} in ${zone}`, result));
  if (!control.file) return [row(name, control)];
  const held = control.unknownsAtBound ? `${control.unknownsAtBound} at a bound` : '';
  return [[name, `${control.unknowns} unknowns, in ${control.file}`, '', '', '', held]];
}

export function formatSummary(summary: Summary): string {
  const { cost, mesh, seconds } = summary;
  const lines = [
    outcomeOf(summary).join(' '),
    `${summary.cells} cells in ${mesh.dimension}D, ${summary.steps} steps, ${summary.backend} (${summary.precision}), ${seconds.total.toFixed(1)} s`,
  ];
  if (summary.command === 'check') {
    lines.push(
      `boundaries: ${mesh.boundaries.join(', ') || 'none'}`,
      `zones: ${mesh.zones.join(', ') || 'none'}`,
    );
  }
  if (cost) {
    const before = cost.initial === undefined ? '' : `${format(cost.initial)} -> `;
    const checked = cost.finalF64 === undefined ? '' : ` (${format(cost.finalF64)} in f64)`;
    lines.push(`${summary.output ?? 'cost'} ${before}${format(cost.final)}${checked}`);
  }
  if (summary.regularisation) {
    const { controls, weight, penalty } = summary.regularisation;
    lines.push(
      `regularised ${controls.join(', ')}: weight ${format(weight)}, penalty ${format(penalty)}`,
    );
  }
  const rowsOf = <Entry>(
    entries: Record<string, Entry> = {},
    row: (entry: Entry) => string[],
  ): string[][] => Object.entries(entries).map(([name, entry]) => [name, ...row(entry)]);
  return [
    ...lines,
    ...table(
      ['control', 'value', 'sd', '95 % interval', 'gradient', ''],
      Object.entries(summary.controls).flatMap((entry) => controlRows(...entry)),
    ),
    ...table(
      ['observation', 'count', 'RMSE before', 'RMSE', 'bias', 'held out', 'their RMSE'],
      rowsOf(summary.observations, (fit) => [
        `${fit.count}`,
        ...[fit.initialRmse, fit.rmse, fit.bias].map((value) => format(value, fit.unit)),
        format(fit.heldOut?.count),
        format(fit.heldOut?.rmse, fit.unit),
      ]),
    ),
    ...table(
      ['output', 'value', 'sd', '95 % interval'],
      rowsOf(summary.outputs, (output) => [format(output.value, output.unit), ...errorBar(output)]),
    ),
    ...table(
      ['gradient test', 'exact', 'finite difference', 'relative error'],
      rowsOf(summary.gradientCheck, (test) => [
        format(test.exact),
        format(test.finiteDifference),
        test.relativeError.toExponential(1),
      ]),
    ),
    ...table(
      ['over the bounds', 'Sobol first', '±', 'total', '±', 'Morris mu*', 'sigma'],
      rowsOf(summary.global?.controls, (each) => [
        ...[each.first, each.firstError, each.total, each.totalError].map((share) =>
          share.toFixed(3),
        ),
        format(each.muStar),
        format(each.sigma),
      ]),
    ),
    ...table(
      ['samples of', 'mean', 'sd', '95 % interval', 'R-hat', 'effective draws'],
      rowsOf(summary.sampling?.controls, (each) => [
        format(each.mean),
        ...errorBar(each),
        each.rHat.toPrecision(4),
        each.effectiveDraws.toFixed(0),
      ]),
    ),
    ...table(
      ['against the truth', 'truth', 'error before', 'RMSE', 'bias', 'intervals that hold it'],
      rowsOf(summary.twin?.controls, ({ truth, initialRmse, rmse, bias, coverage }) => [
        ...[truth, initialRmse, rmse, bias].map((value) => format(value)),
        coverage === null ? '' : `${(100 * coverage).toFixed(1)} %`,
      ]),
    ),
    ...table(
      ['forecast at', 'count', 'RMSE without assimilation', 'RMSE'],
      rowsOf(summary.assimilation?.forecast, ({ count, initialRmse, rmse }) =>
        [count, initialRmse, rmse].map((value) => format(value)),
      ),
    ),
    ...(summary.uncertainty?.findings.flatMap(({ message }) => ['', message]) ?? []),
  ].join('\n');
}
