import { valueAt } from '../../case/paths.js';
import { Physical, unitOf } from '../../models/declare.js';
import { cellColumns } from '../../study/control-results.js';
import type { Problem } from '../../study/problem.js';
import type { Result, Summary } from '../../study/result.js';
import { isFlat, rangeOf } from '../draw/axis.js';
import { type Series, chart } from '../draw/chart.js';
import { INK, type ScaleKind } from '../draw/colours.js';
import { type Figure, WIDTH } from '../draw/frame.js';
import type { MapDrawer } from '../draw/map.js';
import { formatUnit, timeUnit, withUnit } from '../format.js';
import { type Section, figures, note } from '../page.js';
import { band } from './band.js';

type Table = Record<string, Float64Array>;

/** Draws a column of a table as a map, or as a line along x or in time. */
type Plotter = (
  title: string,
  unit: string,
  kind: ScaleKind,
  values: Float64Array,
  lines?: (x: Float64Array) => Series[],
) => Figure[];

function plotterOf(table: Table, drawer?: MapDrawer): Plotter {
  if (table.y)
    return (title, unit, kind, values) =>
      drawer ? [drawer.cells(withUnit(title, unit), kind, [values])] : [];
  const clock = table.time && timeUnit(rangeOf([table.time])[1]);
  const x = clock ? table.time.map((time) => time / clock.seconds) : table.x;
  return (title, unit, kind, y, lines) => [
    chart({
      title,
      width: WIDTH.full,
      height: lines ? 220 : 130,
      x: { label: clock ? `time (${clock.unit})` : 'x (m)' },
      y: { label: formatUnit(unit), range: kind === 'share' ? [-0.02, 1.02] : undefined },
      series: lines?.(x) ?? [{ kind: 'line', colour: INK.after, x, y }],
    }),
  ];
}

/** Where each zone's value applies. */
function zoneFigures(
  { controls }: Summary,
  { mesh, zones }: Problem,
  drawer?: MapDrawer,
): Figure[] {
  return Object.entries(controls).flatMap(([name, { unit, zones: own }]) => {
    if (!own) return [];
    const ofZone = zones.names.map((zone) => own[zone]?.value);
    const values = mesh.x.map((_, cell) => ofZone[zones.ofCell[cell]] ?? NaN);
    if (isFlat(rangeOf([values]))) return [];
    return plotterOf(cellColumns(mesh), drawer)(name, unit, 'sequential', values);
  });
}

/** The controls that vary in space or in time, with what is known of their errors. */
export function fieldSection(
  { summary, fields }: Result,
  problem?: Problem,
  drawer?: MapDrawer,
): Section {
  const all = Object.entries(fields).flatMap(([name, table]) => {
    const { value, initial, sd, constrained } = table;
    const { unit } = summary.controls[name];
    const plot = plotterOf(table, drawer);
    const lines = (x: Float64Array): Series[] => [
      ...(sd ? [band(x, value, sd)] : []),
      ...(initial
        ? [{ kind: 'dashes', label: 'before', colour: INK.before, x, y: initial } as const]
        : []),
      { kind: 'line', label: initial && 'after', colour: INK.after, x, y: value },
    ];
    const change = table.y && initial?.map((before, i) => value[i] - before);
    return [
      ...plot(name, unit, 'sequential', value, lines),
      ...(change ? plot(`Change in ${name}`, unit, 'signed', change) : []),
      ...(sd ? plot(`Standard deviation of ${name}`, unit, 'sequential', sd) : []),
      ...(constrained ? plot(`What the data constrain of ${name}`, '', 'share', constrained) : []),
    ];
  });
  return {
    title: summary.optimiser ? 'Fitted fields' : 'Controlled fields',
    content: [
      Object.values(fields).some(({ constrained }) => constrained) &&
        note(
          'What the data constrain is the share of the variance that the observations removed. Near 0, the value comes from the prior alone.',
        ),
      figures([...(problem ? zoneFigures(summary, problem, drawer) : []), ...all]),
    ],
  };
}

/** What a derivative is of, and per what. */
function slopeUnit({ output, outputs }: Summary, ...per: string[]): string {
  const top = output === undefined ? 'cost' : outputs[output].unit || '1';
  return [top, ...per.filter(Boolean)].join(' per ');
}

export function sensitivitySection(
  { summary, fields, maps }: Result,
  problem?: Problem,
  drawer?: MapDrawer,
): Section {
  const unitAt = (path: string): string => {
    const value = problem && valueAt(problem.source.settings, path.split('.'));
    return value instanceof Physical ? unitOf(value.declaration, problem!.mesh) : '';
  };
  const area = summary.mesh.dimension === 2 || problem?.mesh.width ? 'm2' : 'm';
  const mapped = Object.keys(maps ?? {}).filter((name) => !['x', 'y', 'area'].includes(name));
  const plot = (name: string, table: Table, values: Float64Array): Figure[] =>
    plotterOf(table, drawer)(
      `Sensitivity to ${name}`,
      slopeUnit(summary, summary.controls[name]?.unit ?? unitAt(name), table.time ? '' : area),
      'spiky',
      values,
    );
  // At an optimum, the gradient of a fitted field is only what the optimiser left over.
  const controlled = Object.entries(summary.optimiser ? {} : fields).flatMap(([name, table]) => {
    const values = table.gradientPerArea ?? table.gradient;
    return values && !mapped.includes(name) ? plot(name, table, values) : [];
  });
  const all = [...controlled, ...mapped.flatMap((name) => plot(name, maps!, maps![name]))];
  return {
    title: 'Sensitivity',
    content: all.length > 0 && [
      note(`Where this is positive, a higher value there raises ${summary.output ?? 'the cost'}.`),
      figures(all),
    ],
  };
}
