import type { Basis } from '../inverse/basis.js';
import type { Control } from '../inverse/control.js';
import {
  curvedPenalties,
  extentOf,
  gaussianPenalties,
  meanSquarePenalty,
  sizeAndSlopePenalties,
  smoothnessPenalties,
  variationPenalties,
} from '../inverse/penalties.js';
import { type Tensor, tensor } from '../tensor/tensor.js';
import type { Subject } from './parameterise.js';

export interface Shape {
  /** The highest derivative that is penalised. */
  order: 1 | 2;
  /** To smooth over, as a share of the domain. The spacing is used if that is more. */
  length: number;
}

export interface Regularisation {
  /** What the case asks for. Half the sum of their squares is part of the cost. */
  penalties: Tensor[];
  /** The same, for a control that starts from other values. */
  penaltiesFrom(start: Float64Array): Tensor[];
  /**
   * For a field or a series that the case leaves free: a penalty of unit weight, of a given shape.
   */
  automatic?(shape: Shape): Tensor[];
}

/** Total variation is rounded off for steps below this share of a large change. */
const ROUNDING = 1e-3;

export function regularise(
  { source, path, settings, unit }: Subject,
  basis: Basis,
  { variable, start, scale }: Pick<Control, 'variable' | 'start' | 'scale'>,
): Regularisation {
  const { prior, smoothness, regularisation } = settings;
  const isContinuous = settings.as === 'field' || settings.as === 'series';
  if (regularisation === 'auto' && (prior || smoothness))
    throw source.error([...path, 'regularisation'], 'auto takes the place of prior and smoothness');

  const priorPenalties = (centre: Float64Array): Tensor[] => {
    if (!prior) return [];
    const at = (key: string): PropertyKey[] => [...path, 'prior', key];
    const sigma = source.positiveAmount(at('sigma'), prior.sigma, unit);
    const hasMean = prior.mean !== undefined && centre === start;
    const departure = variable.sub(
      tensor(hasMean ? source.amount(at('mean'), prior.mean!, unit) : centre),
    );
    if (prior.length === undefined)
      return [isContinuous ? meanSquarePenalty(basis, departure, sigma) : departure.div(sigma)];
    if (!isContinuous)
      throw source.error(at('length'), 'applies only with as: field or as: series');
    const axisUnit = settings.as === 'series' ? 's' : 'm';
    const length = source.positiveAmount(at('length'), prior.length, axisUnit);
    return gaussianPenalties(basis, departure.div(sigma), length);
  };
  const roughnessPenalties = (centre: Float64Array): Tensor[] => {
    if (!smoothness) return [];
    const values = smoothness.of === 'change' ? variable.sub(tensor(centre)) : variable;
    const rounding = ROUNDING * (scale === 'log' ? start[0] : scale);
    const { variation } = smoothness;
    return [
      ...smoothnessPenalties(basis, values, smoothness),
      ...(variation ? variationPenalties(basis, values, variation, rounding) : []),
    ];
  };
  const penaltiesFrom = (centre: Float64Array): Tensor[] => [
    ...priorPenalties(centre),
    ...roughnessPenalties(centre),
  ];
  const automatic = ({ order, length: share }: Shape): Tensor[] => {
    const change =
      scale === 'log' ? variable.div(tensor(start)).log() : variable.sub(tensor(start)).div(scale);
    const { length, dimension } = extentOf(basis);
    const spacing = length / start.length ** (1 / dimension);
    const penalties = order === 1 ? sizeAndSlopePenalties : curvedPenalties;
    return penalties(basis, change, Math.max(share * length, spacing));
  };
  const isAutomatic = isContinuous && !prior && !smoothness && regularisation !== 'none';
  return { penalties: penaltiesFrom(start), penaltiesFrom, ...(isAutomatic && { automatic }) };
}
