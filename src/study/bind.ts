import { closest } from 'fastest-levenshtein';
import type { Path } from '../case/case.js';
import { cellMeans, readField } from '../case/fields.js';
import type { Surroundings } from '../case/samples.js';
import { readCurve, readSeries, seriesThrough } from '../case/series.js';
import type { Sites } from '../case/sites.js';
import type { Zones } from '../case/zones.js';
import { describeCell } from '../mesh/mesh.js';
import {
  type Bound,
  type Declaration,
  Physical,
  type Series,
  type Written,
  unitOf,
} from '../models/declare.js';
import { substitute } from '../tensor/graph.js';
import { type Tensor, broadcast, input, tensor } from '../tensor/tensor.js';
import {
  type CaseControl,
  checkForm,
  fieldControl,
  numberControl,
  seriesControl,
  zonesControl,
} from './controls.js';

/** Reads the physical values of a case into tensors, and puts controls behind those it names. */
export class Binder {
  readonly controls: CaseControl[] = [];
  readonly mapInputs: Record<string, Tensor> = {};
  /** Whether any value changes in time. */
  isForced = false;
  private readonly controllable: string[] = [];

  constructor(
    private readonly surroundings: Surroundings,
    private readonly zones: Zones,
    private readonly toSolver: (field: Tensor) => Tensor,
    private readonly withMaps: boolean,
    /** Controls that another run of the same study has made. */
    private readonly shared: readonly CaseControl[] = [],
  ) {}

  async bind<Settings>(settings: Settings): Promise<Bound<Settings>> {
    const bound = (await this.walk(settings, [])) as Bound<Settings>;
    const { source } = this.surroundings;
    const wanted = Object.keys(source.settings.controls);
    const stray = wanted.find((name) => !this.controllable.includes(name));
    if (stray !== undefined) {
      const hint = `the nearest is "${closest(stray, this.controllable)}". Write the value in the case first`;
      throw source.error(
        ['controls', stray],
        `the case has no physical value at this path; ${hint}`,
      );
    }
    this.controls.sort((a, b) => wanted.indexOf(a.name) - wanted.indexOf(b.name));
    return bound;
  }

  /** The values of a tensor that was made from those bound here, before any control has moved. */
  atStart(values: Tensor): Float64Array {
    const starts = new Map([
      ...this.controls.map(({ variable, start }) => [variable, tensor(start)] as const),
      ...Object.values(this.mapInputs).map((map) => [map, broadcast(0, map.size)] as const),
    ]);
    return substitute([values], starts)[0].dataSync();
  }

  private async walk(node: unknown, path: Path): Promise<unknown> {
    if (node instanceof Physical) {
      const value = await this.bindValue(node, path);
      if ('at' in value) return value;
      if (!this.withMaps || !node.declaration.mapped) return this.toSolver(value);
      return this.toSolver(
        value.add((this.mapInputs[path.join('.')] = input(this.surroundings.mesh.cellCount))),
      );
    }
    if (typeof node !== 'object' || node === null) return node;
    const entries: [string, unknown][] = [];
    for (const [key, child] of Object.entries(node)) {
      entries.push([
        key,
        await this.walk(child, [...path, Array.isArray(node) ? Number(key) : key]),
      ]);
    }
    return Array.isArray(node) ? entries.map(([, value]) => value) : Object.fromEntries(entries);
  }

  private async bindValue(
    { kind, declaration, written }: Physical,
    path: Path,
  ): Promise<Tensor | Series> {
    const { source, mesh, timing } = this.surroundings;
    const name = path.join('.');
    const unit = unitOf(declaration, mesh);
    if (kind === 'curve') {
      const { at, knots, values } = await readCurve(source, path, written, unit);
      this.checkValues(path, declaration, values, (i) => `level ${knots[i]} m`);
      return { at };
    }
    const series =
      kind === 'series' ? await readSeries(source, path, written, unit, timing) : undefined;
    const values =
      series?.values ??
      (kind === 'field'
        ? await this.readField(path, written, unit)
        : Float64Array.of(source.amount(path, written as number | string, unit)));
    this.checkValues(path, declaration, values, (i) =>
      series ? `t = ${timing.start + series.knots[i]} s` : describeCell(mesh, i),
    );
    this.isForced ||= Boolean(series && values.length > 1);

    if (declaration.numerical) return tensor(values);
    this.controllable.push(name);
    if (!Object.hasOwn(source.settings.controls, name))
      return series ? { at: series.at } : tensor(values);
    const settings = source.settings.controls[name];
    const subject = { source, path: ['controls', name], settings, declaration, unit };
    checkForm(subject, kind);
    const onCells = (): Float64Array => broadcast(tensor(values), mesh.cellCount).dataSync();
    const shared = this.shared.find((other) => other.name === name);
    const control =
      shared ??
      {
        number: () => numberControl(subject, values, kind),
        zones: () => zonesControl(subject, onCells(), mesh, this.zones),
        field: () => fieldControl(subject, onCells(), mesh),
        series: () => seriesControl(subject, series!, timing),
      }[settings.as]();
    this.controls.push({ ...control, name, valuePath: path, subject });
    this.isForced ||= settings.as === 'series';
    return series
      ? seriesThrough(control.knots ?? Float64Array.of(0), control.targets)
      : control.targets;
  }

  private readField(path: Path, written: Written, unit: string): Promise<Float64Array> {
    const { source, mesh } = this.surroundings;
    const read = (sites: Sites): Promise<Float64Array> =>
      readField(source, path, written, unit, sites, this.zones);
    const isAveraged = typeof written === 'string' && source.model.holdsAverages?.(source.settings);
    return isAveraged ? cellMeans(mesh, read) : read(mesh);
  }

  private checkValues(
    path: Path,
    declaration: Declaration,
    values: Float64Array,
    placeOf: (index: number) => string,
  ): void {
    const { limits: [floor, ceiling] = [-Infinity, Infinity], positive, plausible } = declaration;
    const describe = (i: number): string =>
      `${values[i]}${values.length > 1 ? ` at ${placeOf(i)}` : ''}`;
    const demand = (rule: string, holds: (value: number) => boolean): void => {
      const broken = values.findIndex((value) => !holds(value));
      if (broken >= 0)
        throw this.surroundings.source.error(path, `must be ${rule}, but is ${describe(broken)}`);
    };
    demand('a finite number', Number.isFinite);
    if (positive) demand('above zero', (value) => value > 0);
    demand(`at least ${floor}`, (value) => value >= floor);
    demand(`at most ${ceiling}`, (value) => value <= ceiling);
    const odd = plausible
      ? values.findIndex((value) => value < plausible[0] || value > plausible[1])
      : -1;
    if (odd >= 0)
      this.surroundings.warn(
        `${path.join('.')}: ${describe(odd)} is outside the usual range, ${plausible?.join(' to ')}`,
      );
  }
}
