/*
 * The augmented Roe scheme for linear systems on a line (Navas-Montilla and Özgen-Xian 2020). The
 * sources stand on the faces and are split into waves with the jumps, so a state in which the two
 * balance is kept exactly. Each wave is that of the medium which it enters: the paper's mean of the
 * two media is the same where they are alike, and unstable where they are far apart.
 */
import type { Edge } from '../mesh/edge.js';
import {
  type CellTerm,
  type FaceSet,
  type Mesh,
  jump,
  separation,
  sumOnCells,
} from '../mesh/mesh.js';
import { type Tensor, broadcast } from '../tensor/tensor.js';
import { compact } from '../tensor/vector.js';
import { faceMean } from './face-mean.js';

/**
 * For a potential p and its flux q, with all four on the cells:
 *
 *   capacity p_t + q_x = supply,   inertia q_t + p_x = -resistance q.
 */
export interface Medium {
  capacity: Tensor;
  inertia: Tensor;
  supply: Tensor;
  resistance: Tensor;
}

export type Pair = [potential: Tensor, flux: Tensor];

/** An end of the line at which one of the pair is given. At any other, waves only leave. */
export interface ImposedEnd {
  edge: Edge;
  givesFlux: boolean;
  value: Tensor;
}

/** The potential of a wave, for each unit of its flux. */
function impedanceOf({ capacity, inertia }: Medium): Tensor {
  return inertia.div(capacity).sqrt();
}

/** What each face takes from its two cells, in each equation (eqs. 22, 35 and 36). */
function fluctuations(face: FaceSet, medium: Medium, [potential, flux]: Pair): CellTerm[][] {
  const distance = separation(face).x;
  const lost = jump(face, flux).sub(faceMean(face, medium.supply).mul(distance));
  const unbalanced = jump(face, potential).add(
    faceMean(face, medium.resistance.mul(flux)).mul(distance),
  );
  const [left, right] = [face.left(impedanceOf(medium)), face.right(impedanceOf(medium))];
  const scale = face.length.div(left.add(right));
  const leftward = right.mul(lost).sub(unbalanced).mul(scale);
  const rightward = left.mul(lost).add(unbalanced).mul(scale);
  return [
    face.toCells(leftward, rightward),
    face.toCells(leftward.mul(left).neg(), rightward.mul(right)),
  ];
}

/** The same over the half cell at an end, where the whole imbalance runs inward. */
function atEnd(
  { edge, givesFlux, value }: ImposedEnd,
  medium: Medium,
  [potential, flux]: Pair,
): { terms: CellTerm[][]; inflow: Tensor } {
  const [outward, reach] = [edge.normal.x, edge.fromCell.norm()];
  const impedance = edge.inside(impedanceOf(medium));
  const supplied = edge.inside(medium.supply).mul(reach);
  const resistance = edge.inside(medium.resistance).mul(reach);
  // The outflow and the potential at the end, if the half cell were in balance.
  const balanced = edge.inside(flux).mul(outward).add(supplied);
  const reached = edge.inside(potential).sub(balanced.sub(supplied.mul(0.5)).mul(resistance));
  const wave = givesFlux
    ? value.mul(outward).sub(balanced)
    : reached.sub(value).div(impedance.add(resistance.mul(0.5)));
  return {
    terms: [[edge.toCells(wave)], [edge.toCells(wave.mul(impedance).mul(outward).neg())]],
    inflow: balanced.add(wave).neg(),
  };
}

/** The rates of change of the pair (eq. 25), and the flux that enters at each end. */
export function linearTendency(
  mesh: Mesh,
  medium: Medium,
  ends: readonly ImposedEnd[],
  pair: Pair,
): { rates: Tensor[]; inflows: Tensor[] } {
  const imposed = ends.map((end) => atEnd(end, medium, pair));
  const terms = [
    ...mesh.faces.map((face) => fluctuations(face, medium, pair)),
    ...imposed.map((end) => end.terms),
  ];
  const rates = [medium.capacity, medium.inertia].map((weight, k) =>
    sumOnCells(
      mesh,
      terms.flatMap((each) => each[k]),
    ).div(weight.mul(compact(mesh.area)).neg()),
  );
  return { rates, inflows: imposed.map(({ inflow }) => inflow) };
}

/** One over the longest stable step. */
export function linearRate(mesh: Mesh, { capacity, inertia, resistance }: Medium): Tensor {
  const crossing = capacity.mul(inertia).sqrt().mul(compact(mesh.spacing)).reciprocal();
  return broadcast(crossing.add(resistance.div(inertia).mul(0.5)), mesh.cellCount);
}
