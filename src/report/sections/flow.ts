import { unitOf } from '../../models/declare.js';
import type { Result } from '../../study/result.js';
import type { Run } from '../../study/run.js';
import { isFlat, rangeOf } from '../draw/axis.js';
import { type Series, chart } from '../draw/chart.js';
import { INK, type ScaleKind } from '../draw/colours.js';
import { type Figure, WIDTH } from '../draw/frame.js';
import type { MapDrawer } from '../draw/map.js';
import { formatAmount, formatTime, withUnit } from '../format.js';
import { type Section, figures, note, timeSlider } from '../page.js';

type Frame = Record<string, Float64Array>;

/** The state of the model at one or more times. */
interface Film {
  frames: Frame[];
  times: string[];
  unitOf(name: string): string;
}

/** In metres. A thinner film is drawn as dry ground. */
const DRY_DEPTH = 1e-6;
/** The values and pixels that all frames together may take, and limits on their number. */
const BUDGET = { cost: 12e6, fewest: 3, most: 41 };
const KINDS: Record<string, ScaleKind> = { depth: 'depth', u: 'signed', v: 'signed' };
const OF_THE_WATER = ['depth', 'level', 'u', 'v', 'concentration'];

export function flowSection(
  title: string,
  { final, snapshots }: Pick<Result, 'final' | 'snapshots'>,
  run?: Run,
  drawer?: MapDrawer,
): Section {
  if (!final || (final.y && !drawer)) return { title, content: undefined };
  const names = Object.keys(final).filter((name) => name !== 'x' && name !== 'y');
  const all = snapshots?.times.map((time, i) => ({ time, frame: snapshots.frames[i] })) ?? [];
  const end = run?.timing.end ?? all.at(-1)?.time ?? 0;
  if (!all.length || all.at(-1)!.time < end) all.push({ time: end, frame: final });

  const affordable = BUDGET.cost / (names.length * (drawer?.frameCost ?? final.x.length));
  const kept = evenly(all, Math.min(Math.max(Math.floor(affordable), BUDGET.fewest), BUDGET.most));
  const film: Film = {
    frames: kept.map(({ frame }) => frame),
    times: kept.map(({ time }) => formatTime(time, end)),
    unitOf: (name) =>
      run ? unitOf(run.system.quantities[name], run.mesh) : (snapshots?.units[name] ?? ''),
  };
  const isUniform = (name: string): boolean => isFlat(rangeOf(columnOf(film, name)));
  const uniform = names.filter(isUniform);
  const varied = names.filter((name) => !uniform.includes(name));
  const drawn = drawer ? maps(film, varied, drawer) : profiles(film, varied, final.x);
  const amounts = uniform.map(
    (name) => `${name} ${formatAmount(final[name][0], film.unitOf(name))}`,
  );
  const when = run?.timing.isSteady ? 'The steady state.' : `At ${film.times[0]}, the end.`;
  return {
    title,
    content: [
      kept.length === 1 ? run && note(when) : drawn.length > 0 && timeSlider(film.times),
      kept.length < all.length && note(`${kept.length} of the ${all.length} times are shown.`),
      uniform.length > 0 && note(`The same everywhere: ${amounts.join(', ')}.`),
      figures(drawn),
    ],
  };
}

/** With the first and the last. */
function evenly<Item>(items: Item[], most: number): Item[] {
  if (items.length <= most) return items;
  const stride = Math.ceil((items.length - 1) / (most - 1));
  return items.filter((_, i) => i % stride === 0 || i === items.length - 1);
}

/** One array for each frame, or just one if they are all the same. */
function columnOf({ frames }: Film, name: string, hidesDry = false): Float64Array[] {
  const arrays = frames.map(({ [name]: values, depth }) => {
    if (!hidesDry || !depth) return values;
    const shown = values.slice();
    for (let i = 0; i < shown.length; i++) if (depth[i] < DRY_DEPTH) shown[i] = NaN;
    return shown;
  });
  const isStill = arrays
    .slice(1)
    .every((values) => values.every((value, i) => Object.is(value, arrays[0][i])));
  return isStill ? [arrays[0]] : arrays;
}

function maps(film: Film, names: string[], drawer: MapDrawer): Figure[] {
  return names.flatMap((name) => {
    const arrays = columnOf(film, name, OF_THE_WATER.includes(name));
    const draw = (title: string, kind: ScaleKind, frames: Float64Array[]): Figure =>
      drawer.cells(withUnit(title, film.unitOf(name)), kind, frames, {
        times: film.times,
        blank: 'dry',
      });
    const own = draw(name, KINDS[name] ?? 'sequential', arrays);
    if (name !== 'bed' || arrays.length === 1) return [own];
    const changes = arrays.map((bed) => bed.map((value, i) => value - arrays[0][i]));
    return [own, draw(`change in bed since ${film.times[0]}`, 'signed', changes)];
  });
}

function profiles(film: Film, names: string[], x: Float64Array): Figure[] {
  const draw = (title: string, label: string, lines: [name: string, Partial<Series>][]): Figure => {
    const all = lines.map(([name, look]) =>
      columnOf(film, name, name === 'level').map((y): Series => ({
        kind: 'line',
        colour: INK.after,
        ...look,
        x,
        y,
      })),
    );
    const moving = all.filter(({ length }) => length > 1);
    return chart({
      title,
      width: lines.length > 1 ? WIDTH.full : WIDTH.half,
      height: lines.length > 1 ? 220 : 150,
      x: { label: 'x (m)' },
      y: { label: withUnit(label, film.unitOf(lines[0][0])) },
      series: all.filter(({ length }) => length === 1).flat(),
      frames: moving.length
        ? film.times.map((time, i) => ({ time, series: moving.map((line) => line[i]) }))
        : [],
    });
  };
  const paired = film.frames[0].bed && film.frames[0].level ? ['bed', 'level'] : [];
  const section = (): Figure =>
    draw('Bed and water level', 'elevation', [
      ['level', { label: 'level' }],
      ['bed', { label: 'bed', colour: INK.bed }],
    ]);
  return [
    ...(paired.length ? [section()] : []),
    ...names.filter((name) => !paired.includes(name)).map((name) => draw(name, name, [[name, {}]])),
  ];
}
