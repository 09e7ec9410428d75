/*
 * Each penalty is a vector of residuals, half of whose squares enter the cost. They approximate
 * integrals, so their weights keep their meaning when the mesh or the spacing changes.
 */
import { IndexTable } from '../tensor/index-table.js';
import { gather, scatter } from '../tensor/ops.js';
import { type Tensor, tensor } from '../tensor/tensor.js';
import type { Basis } from './basis.js';

/** Half the mean, over the domain, of (departure / sigma)². */
export function meanSquarePenalty({ measures }: Basis, departure: Tensor, sigma: number): Tensor {
  const shares = tensor(measures).div(tensor(measures).sum());
  return departure.mul(shares.sqrt().div(sigma));
}

/** Half of `slope` times the integral of |∇v|², and half of `curvature` times that of (∇²v)². */
export function smoothnessPenalties(
  basis: Basis,
  values: Tensor,
  { slope, curvature }: { slope?: number; curvature?: number },
): Tensor[] {
  const links = basis.links();
  if (links.from.length === 0) return [];
  const [from, to] = [links.from, links.to].map((ends) => new IndexTable(ends, values.size));
  const weights = tensor(links.weights);
  const differences = gather(values, to).sub(gather(values, from));
  const penalties = slope ? [differences.mul(weights.mul(slope).sqrt())] : [];
  if (!curvature) return penalties;
  const fluxes = differences.mul(weights);
  const parts = [
    { values: fluxes, table: from },
    { values: fluxes.neg(), table: to },
  ];
  // At the rim the sum holds a slope and not a curvature, and would grow as the spacing shrinks.
  const scale = basis.measures.map((measure) => Math.sqrt(curvature / measure));
  for (const unknown of links.rim) scale[unknown] = 0;
  return [...penalties, scatter(parts, values.size).mul(tensor(scale))];
}
