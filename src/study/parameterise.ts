import type { Case, Path } from '../case/case.js';
import type { ControlSettings } from '../case/inversion-schema.js';
import { type Basis, spread } from '../inverse/basis.js';
import type { Control } from '../inverse/control.js';
import type { Declaration } from '../models/declare.js';
import { joinArrays } from '../pages.js';
import { type Tensor, input, tensor } from '../tensor/tensor.js';
import { type Regularisation, regularise } from './regularise.js';

/** A control, the values that it gives its targets, and what it adds to the cost. */
export interface Parameterised extends Control, Regularisation {
  targets: Tensor;
  links: Basis['links'];
  /** The limits of the targets. */
  bounds: [number, number];
}

export interface Subject {
  source: Case;
  /** The place of the control's own settings. */
  path: Path;
  settings: ControlSettings;
  declaration: Declaration;
  unit: string;
}

export function extremesOf(values: ArrayLike<number>): [number, number] {
  let [low, high] = [Infinity, -Infinity];
  for (let i = 0; i < values.length; i++) {
    low = Math.min(low, values[i]);
    high = Math.max(high, values[i]);
  }
  return [low, high];
}

/**
 * Puts unknowns behind `base`, the values that the case gives the targets. The unknowns move the
 * targets away from `base`, so a coarse control keeps the detail of its start. `baseAt` gives
 * the starting value of an unknown, where it has one of its own.
 */
export function parameterise(
  subject: Subject,
  basis: Basis,
  base: Float64Array,
  baseAt: (unknown: number) => number | undefined = () => undefined,
): Parameterised {
  const { source, path, settings, unit } = subject;
  const [least, most] = extremesByUnknown(basis, base);
  const start = least.map((low, i) => (low === most[i] ? low : (baseAt(i) ?? (low + most[i]) / 2)));
  const span = extremesOf(joinArrays([least, most]));
  const { bounds, isLog } = limitsOf(subject, span);
  // Each unknown stops where the first of its targets reaches a bound.
  const limit = (bound: number, extremes: Float64Array): Float64Array =>
    start.map((first, i) => {
      if (first === extremes[i]) return bound;
      return isLog ? first * (bound / extremes[i]) : first + (bound - extremes[i]);
    });

  const variable = input(start.length);
  const change = variable.sub(tensor(start));
  let targets = variable;
  if (basis.stencils && isLog)
    targets = spread(basis, variable.div(tensor(start)).log())
      .exp()
      .mul(tensor(base));
  else if (basis.stencils) targets = spread(basis, change).add(tensor(base));

  const { prior } = settings;
  const sigma = prior && source.positiveAmount([...path, 'prior', 'sigma'], prior.sigma, unit);
  const scale = isLog ? 'log' : typicalChange(subject, span, bounds, sigma);
  const regularisation = regularise(subject, basis, { variable, start, scale });
  return {
    variable,
    start,
    lower: limit(bounds[0], least),
    upper: limit(bounds[1], most),
    scale,
    targets,
    links: basis.links,
    ...regularisation,
    bounds,
  };
}

/** The least and the greatest of the targets that each unknown moves. */
function extremesByUnknown({ stencils, measures }: Basis, base: Float64Array): Float64Array[] {
  if (!stencils) return [base, base];
  const [least, most] = [Infinity, -Infinity].map((first) => measures.map(() => first));
  base.forEach((value, target) => {
    for (const [unknown] of stencils[target]) {
      least[unknown] = Math.min(least[unknown], value);
      most[unknown] = Math.max(most[unknown], value);
    }
  });
  return [least, most];
}

function limitsOf(
  { source, path, settings, declaration, unit }: Subject,
  [least, most]: [number, number],
): { bounds: [number, number]; isLog: boolean } {
  const at = [...path, 'bounds'];
  const [floor, ceiling] = declaration.limits ?? [-Infinity, Infinity];
  const [low, high] = [0, 1].map((side) => {
    const written = settings.bounds?.[side] ?? undefined;
    return written === undefined ? undefined : source.amount(at, written, unit);
  });
  const bounds: [number, number] = [low ?? floor, high ?? ceiling];
  const fitsLog = least > 0 && (low === undefined || low > 0);
  if (settings.scale === 'log' && !fitsLog) {
    const fault = least > 0 ? `its lower bound is ${low}` : `it starts from ${least}`;
    throw source.error(
      least > 0 ? at : path,
      `a control on a log scale must stay above zero, but ${fault}; raise that, or use scale: linear`,
    );
  }
  if (!(bounds[0] < bounds[1]))
    throw source.error(at, 'the lower bound must be below the upper one');
  if (bounds[0] < floor || bounds[1] > ceiling)
    throw source.error(at, `the value can only lie between ${floor} and ${ceiling}`);
  if (least < bounds[0] || most > bounds[1]) {
    throw source.error(
      at,
      `the case starts from ${least < bounds[0] ? least : most}, which is outside these bounds`,
    );
  }
  const isLog = settings.scale
    ? settings.scale === 'log'
    : fitsLog && Boolean(declaration.logarithmic);
  return { bounds: isLog ? [Math.max(bounds[0], 0), bounds[1]] : bounds, isLog };
}

/** The size of a large change. A level says nothing of it, since it depends on the datum. */
function typicalChange(
  { unit }: Subject,
  [least, most]: [number, number],
  bounds: [number, number],
  sigma?: number,
): number {
  const size = Math.max(Math.abs(least), Math.abs(most));
  const guess = (unit === 'm' ? Math.min(Math.max(most - least, 0.1), 1) : size) || 1;
  const width = bounds[1] - bounds[0];
  return Math.min(sigma ?? Infinity, Number.isFinite(width) ? width / 2 : guess);
}
