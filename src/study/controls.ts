import type { Path } from '../case/case.js';
import type { SampledSeries } from '../case/series.js';
import type { Timing } from '../case/timing.js';
import type { Zones } from '../case/zones.js';
import {
  type Basis,
  cellBasis,
  evenNodes,
  latticeBasis,
  lineStencil,
  noLinks,
  zoneBasis,
} from '../inverse/basis.js';
import type { Mesh } from '../mesh/mesh.js';
import type { Kind } from '../models/declare.js';
import type { Stencil } from '../tensor/ops.js';
import { type Parameterised, type Subject, parameterise, extremesOf } from './parameterise.js';

export interface CaseControl extends Parameterised {
  name: string;
  /** The place in the case of the value that it controls. */
  valuePath: Path;
  subject: Subject;
  /** For zones: their names. */
  zones?: string[];
  /** For a series: the times of its targets, from the start of the run. */
  knots?: Float64Array;
}

type Built = Parameterised & Pick<CaseControl, 'zones' | 'knots'>;

const FORMS: Record<Exclude<Kind, 'curve'>, string[]> = {
  constant: ['number'],
  field: ['number', 'zones', 'field'],
  series: ['number', 'series'],
};

export function checkForm({ source, path, settings }: Subject, kind: keyof typeof FORMS): void {
  if (!FORMS[kind].includes(settings.as)) {
    throw source.error(
      [...path, 'as'],
      `this value can be controlled as ${FORMS[kind].join(' or ')} only`,
    );
  }
  const extra = (['spacing', 'smoothness', 'regularisation'] as const).find(
    (key) => settings[key] !== undefined,
  );
  if (extra && (settings.as === 'number' || settings.as === 'zones')) {
    throw source.error([...path, extra], 'applies only with as: field or as: series');
  }
}

/** Whether it is a field or a series, as against a few numbers. */
export function isSpread({ subject }: CaseControl): boolean {
  return subject.settings.as === 'field' || subject.settings.as === 'series';
}

function valueOf(stencil: Stencil, values: Float64Array): number {
  return stencil.reduce((total, [index, weight]) => total + weight * values[index], 0);
}

export function numberControl(subject: Subject, base: Float64Array, kind: Kind): Built {
  const [low, high] = extremesOf(base);
  if (low !== high) {
    throw subject.source.error(
      subject.path,
      `the value varies from ${low} to ${high}, so it is not one number; add as: ${kind}`,
    );
  }
  const single: Basis = {
    measures: Float64Array.of(1),
    links: noLinks,
  };
  return parameterise(subject, single, Float64Array.of(low));
}

export function zonesControl(
  subject: Subject,
  base: Float64Array,
  mesh: Mesh,
  zones: Zones,
): Built {
  const { source, path } = subject;
  if (zones.names.length === 0) throw source.error([...path, 'as'], 'the case has no zones');
  ['the cells in no zone', ...zones.names.map((name) => `zone "${name}"`)].forEach((region, i) => {
    const [low, high] = extremesOf(base.filter((_, cell) => zones.ofCell[cell] === i - 1));
    if (low < high)
      throw source.error(
        path,
        `the value varies within ${region}, from ${low} to ${high}; use as: field`,
      );
  });
  const basis = zoneBasis(mesh, zones.ofCell, zones.names.length);
  return { ...parameterise(subject, basis, base), zones: zones.names };
}

/** The nodes for one axis, refusing a spacing so fine that it can only be a slip. */
function nodesAlong(
  subject: Subject,
  span: [number, number],
  axis: number,
  unit: string,
): Float64Array {
  const { source, path, settings } = subject;
  const written = [settings.spacing!].flat();
  const spacing = source.positiveAmount([...path, 'spacing'], written[axis] ?? written[0], unit);
  if ((span[1] - span[0]) / spacing > 1e6)
    throw source.error([...path, 'spacing'], 'gives more than a million unknowns');
  return evenNodes(span, spacing);
}

const ONE_ROW = Float64Array.of(0);

export function fieldControl(subject: Subject, base: Float64Array, mesh: Mesh): Built {
  if (subject.settings.spacing === undefined) return parameterise(subject, cellBasis(mesh), base);
  const nodesY = mesh.dimension === 2 ? nodesAlong(subject, mesh.extent.y, 1, 'm') : ONE_ROW;
  const basis = latticeBasis(nodesAlong(subject, mesh.extent.x, 0, 'm'), nodesY, mesh);
  return parameterise(subject, basis, base, (node) => {
    const point = [basis.points!.x[node], basis.points!.y[node]];
    // Interpolation is flat in a grid's outer half cell, so nodes on the edge are extrapolated to.
    const inward = (['x', 'y'] as const).map((axis, i) => {
      const side = [1, -1][mesh.extent[axis].indexOf(point[i])] ?? 0;
      return (side * (mesh.grid?.[`d${axis}`] ?? 0)) / 2;
    });
    const [near, far] = [1, 2].map((steps) =>
      mesh.locate(point[0] + steps * inward[0], point[1] + steps * inward[1]),
    );
    const value = near && far && 2 * valueOf(near, base) - valueOf(far, base);
    return value === undefined || (subject.declaration.limits && value <= 0) ? undefined : value;
  });
}

const DEFAULT_INTERVALS = 20;

/** Unknowns at the given spacing, or else at the times of the series' own table. */
export function seriesControl(
  subject: Subject,
  series: SampledSeries,
  { start, end }: Timing,
): Built {
  if (start === end)
    throw subject.source.error([...subject.path, 'as'], 'a steady flow has no series');
  const span: [number, number] = [0, end - start];
  const isTable = series.knots.length > 1 && !series.isFormula;
  let nodes = isTable
    ? Float64Array.from(new Set(series.knots))
    : evenNodes(span, span[1] / DEFAULT_INTERVALS);
  if (subject.settings.spacing !== undefined) nodes = nodesAlong(subject, span, 0, 's');

  const baseAt = (time: number): number => valueOf(lineStencil(series.knots, time), series.values);
  const known = new Set(series.knots);
  const points = [
    ...Array.from(series.knots, (knot, i) => [knot, series.values[i]]),
    ...Array.from(
      nodes.filter((node) => !known.has(node)),
      (node) => [node, baseAt(node)],
    ),
  ].sort(([a], [b]) => a - b);
  const [knots, base] = [0, 1].map((column) => Float64Array.from(points, (point) => point[column]));
  const basis = latticeBasis(nodes, ONE_ROW, { x: knots, y: knots.map(() => 0) });
  return { ...parameterise(subject, basis, base, (node) => baseAt(nodes[node])), knots };
}
