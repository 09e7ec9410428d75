/*
 * Each penalty is a vector of residuals, half of whose squares enter the cost. They approximate
 * integrals, so their weights keep their meaning when the mesh or the spacing changes.
 */
import { IndexTable } from '../tensor/index-table.js';
import { gather, scatter } from '../tensor/ops.js';
import { type Tensor, tensor } from '../tensor/tensor.js';
import type { Basis, Links } from './basis.js';
import { sum } from './statistics.js';

/** Half the mean, over the domain, of (departure / sigma)². */
export function meanSquarePenalty({ measures }: Basis, departure: Tensor, sigma: number): Tensor {
  const shares = tensor(measures).div(tensor(measures).sum());
  return departure.mul(shares.sqrt().div(sigma));
}

/** The difference along each link, and what it adds to the integral of ∇²v around each unknown. */
function derivatives(
  links: Links,
  values: Tensor,
): { differences: Tensor; weights: Tensor; divergence: Tensor } {
  const [from, to] = [links.from, links.to].map((ends) => new IndexTable(ends, values.size));
  const weights = tensor(links.weights);
  const differences = gather(values, to).sub(gather(values, from));
  const fluxes = differences.mul(weights);
  const parts = [
    { values: fluxes, table: from },
    { values: fluxes.neg(), table: to },
  ];
  return { differences, weights, divergence: scatter(parts, values.size) };
}

/** Half of `slope` times the integral of |∇v|², and half of `curvature` times that of (∇²v)². */
export function smoothnessPenalties(
  basis: Basis,
  values: Tensor,
  { slope, curvature }: { slope?: number; curvature?: number },
): Tensor[] {
  const links = basis.links();
  if (links.from.length === 0) return [];
  const { differences, weights, divergence } = derivatives(links, values);
  const penalties = slope ? [differences.mul(weights.mul(slope).sqrt())] : [];
  if (!curvature) return penalties;
  // At the rim the sum holds a slope and not a curvature, and would grow as the spacing shrinks.
  const scale = basis.measures.map((measure) => Math.sqrt(curvature / measure));
  for (const unknown of links.rim) scale[unknown] = 0;
  return [...penalties, divergence.mul(tensor(scale))];
}

/** `weight` times the integral of |∂v/∂x| + |∂v/∂y|, rounded off for steps below `rounding`. */
export function variationPenalties(
  basis: Basis,
  values: Tensor,
  weight: number,
  rounding: number,
): Tensor[] {
  const links = basis.links();
  if (links.from.length === 0) return [];
  const { x, y } = basis.points!;
  const lengths = links.from.map((from, i) =>
    Math.hypot(x[links.to[i]] - x[from], y[links.to[i]] - y[from]),
  );
  const { differences, weights } = derivatives(links, values);
  const size = differences
    .square()
    .add(rounding ** 2)
    .sqrt()
    .add(rounding);
  const widths = weights.mul(tensor(lengths));
  return [
    differences.mul(
      widths
        .mul(2 * weight)
        .div(size)
        .sqrt(),
    ),
  ];
}

/** The size of the region that the unknowns span, and whether it is a line or an area. */
export function extentOf({ points, measures }: Basis): { dimension: 1 | 2; length: number } {
  const varies = (values: ArrayLike<number>): boolean =>
    Array.from(values).some((value) => value !== values[0]);
  const dimension = varies(points!.x) && varies(points!.y) ? 2 : 1;
  return { dimension, length: sum(measures) ** (1 / dimension) };
}

/** The integral of v² + length² |∇v|². On a line, the prior with correlation exp(-gap / length). */
export function sizeAndSlopePenalties(basis: Basis, departure: Tensor, length: number): Tensor[] {
  const volume = (2 * length) ** extentOf(basis).dimension;
  return [
    departure.mul(tensor(basis.measures).div(volume).sqrt()),
    ...smoothnessPenalties(basis, departure, { slope: length ** 2 / volume }),
  ];
}

/**
 * A Gaussian field of unit variance with a Matérn correlation, through its differential equation
 * (Lindgren, Rue and Lindström 2011). The variance is larger within a length of the rim.
 */
export function gaussianPenalties(basis: Basis, departure: Tensor, length: number): Tensor[] {
  const penalties = extentOf(basis).dimension === 1 ? sizeAndSlopePenalties : curvedPenalties;
  return penalties(basis, departure, length);
}

/** The integral of (v - length² ∇²v)², scaled so that the field has unit variance. */
export function curvedPenalties(basis: Basis, departure: Tensor, length: number): Tensor[] {
  const volume = extentOf(basis).dimension === 1 ? 4 * length : 4 * Math.PI * length ** 2;
  const measures = tensor(basis.measures);
  const links = basis.links();
  const divergence = links.from.length ? derivatives(links, departure).divergence : tensor(0);
  const noise = departure.mul(measures).sub(divergence.mul(length ** 2));
  return [noise.div(measures.mul(volume).sqrt())];
}
