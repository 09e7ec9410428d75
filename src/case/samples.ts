import type { Line } from '../mesh/cut-faces.js';
import type { Mesh } from '../mesh/mesh.js';
import { type Crossing, crossSection } from '../mesh/section.js';
import type { Stencil } from '../tensor/ops.js';
import type { Case, Path } from './case.js';
import type { PlaceSettings } from './schema.js';
import { formatSpan } from './tabulated.js';
import type { Timing } from './timing.js';

/** A place and a time at which a quantity is wanted. */
export interface Sample {
  /** NaN for the steady or the mean state, and for a statistic of the whole run. */
  time: number;
  /** For a section, its middle. */
  x: number;
  y: number;
  stencil: Stencil;
  /** Only for a section. */
  crossing?: Crossing['crossing'];
  line?: Line;
}

export interface Surroundings {
  source: Case;
  mesh: Mesh;
  timing: Timing;
  warn(message: string): void;
}

/** A point, or a section through two or more. Undefined outside the mesh. */
export function placeAt(mesh: Mesh, points: number[][]): Omit<Sample, 'time'> | undefined {
  const [x, y] = [0, 1].map((axis) => ((points[0][axis] ?? 0) + (points.at(-1)![axis] ?? 0)) / 2);
  const found = points.length > 1 ? crossSection(mesh, points) : { stencil: mesh.locate(x, y) };
  return (
    found?.stencil && {
      ...found,
      stencil: found.stencil,
      x,
      y,
      line: points.length > 1 ? points : undefined,
    }
  );
}

/** What `at`, `section` and `time` give, checked against the mesh and the run. */
export function statedSample(
  { source, mesh, timing }: Surroundings,
  path: Path,
  { at, section, time, statistic }: PlaceSettings,
): Partial<Sample> {
  let stated: Partial<Sample> = mesh.dimension === 1 ? { y: 0 } : {};
  if (at !== undefined || section) {
    const here = [...path, section ? 'section' : 'at'];
    if (section && (at !== undefined || mesh.dimension === 1)) {
      throw source.error(
        here,
        mesh.dimension === 1
          ? 'in 1D every point is a section; use at'
          : 'give at or section, not both',
      );
    }
    const points = (section ?? [[at!].flat()]).map((point) =>
      point.map((value) => source.amount(here, value, 'm')),
    );
    if (points[0].length !== mesh.dimension) {
      throw source.error(
        here,
        mesh.dimension === 1 ? 'a 1D mesh takes x alone' : 'a 2D mesh takes [x, y]',
      );
    }
    const place = placeAt(mesh, points);
    if (!place)
      throw source.error(
        here,
        `${points.map((point) => point.join(', ')).join(' to ')} is outside the mesh, which ${describeExtent(mesh)}`,
      );
    stated = place;
  }
  if (statistic && timing.isSteady)
    throw source.error([...path, 'statistic'], 'does not apply to a steady flow');
  if (statistic && time !== undefined)
    throw source.error([...path, 'time'], 'a statistic is of the whole run, and has no time');
  if (statistic || timing.isSteady) return { ...stated, time: NaN };
  if (time === undefined) return stated;
  const moment = source.time([...path, 'time'], time);
  if (isDuring(timing, moment)) return { ...stated, time: moment };
  throw source.error(
    [...path, 'time'],
    `${moment} s is outside the run, from ${formatSpan(timing.start, timing.end)} s`,
  );
}

export function describeExtent({ dimension, extent }: Mesh): string {
  const across = dimension === 2 ? ` and y from ${formatSpan(...extent.y)}` : '';
  return `spans x from ${formatSpan(...extent.x)}${across}`;
}

export function isDuring({ start, end }: Timing, time: number): boolean {
  const roundOff = 1e-12 * Math.max(Math.abs(start), Math.abs(end));
  return !(time < start - roundOff || time > end + roundOff);
}

/** What stands in for a time that is not given: the time average if there is one, or the end. */
export function defaultTime({ averageFrom, end }: Timing): number {
  return averageFrom === undefined ? end : NaN;
}

export function readSample(surroundings: Surroundings, path: Path, place: PlaceSettings): Sample {
  const stated = statedSample(surroundings, path, place);
  if (!stated.stencil) throw surroundings.source.error(path, 'say where, with at or section');
  return { time: defaultTime(surroundings.timing), ...stated } as Sample;
}
