/*
 * The augmented Roe scheme for U_t + A(x) U_x = S on a line (Navas-Montilla and Özgen-Xian 2020),
 * for two unknowns with one wave that runs each way. The source stands on the faces and is split
 * into waves with the jumps, so a state in which the two balance is kept exactly.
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

/** The rows of A. Its two entries off the diagonal have one sign, and its determinant is negative. */
type Matrix = Tensor[][];

/** All on the cells. The source of unknown k is `forcing[k] - decay[k] U[k]`. */
export interface LinearSystem {
  matrix: Matrix;
  forcing: Tensor[];
  decay: Tensor[];
}

/** An end of the line at which one unknown is given. At any other, waves leave and none come in. */
export interface ImposedEnd {
  edge: Edge;
  unknown: number;
  value: Tensor;
}

function times(matrix: Matrix, [first, second]: Tensor[]): Tensor[] {
  return matrix.map(([a, b]) => a.mul(first).add(b.mul(second)));
}

function picked(matrix: Matrix, pick: (field: Tensor) => Tensor): Matrix {
  return matrix.map((row) => row.map(pick));
}

/** The eigenvalues are `drift` ± `spread`. */
function speedsOf([[a, b], [c, d]]: Matrix): { drift: Tensor; spread: Tensor } {
  return { drift: a.add(d).mul(0.5), spread: a.sub(d).mul(0.5).square().add(b.mul(c)).sqrt() };
}

function meanOn(face: FaceSet, matrix: Matrix): Matrix {
  return picked(matrix, (field) => faceMean(face, field));
}

/** What each face sends to its two cells, for each unknown (eqs. 22, 27 and 36). */
function fluctuations(
  face: FaceSet,
  matrix: Matrix,
  values: Tensor[],
  sources: Tensor[],
): CellTerm[][] {
  const mean = meanOn(face, matrix);
  const jumps = values.map((field) => jump(face, field));
  const imbalance = times(mean, jumps).map((change, k) =>
    change.sub(faceMean(face, sources[k]).mul(separation(face).x)).mul(face.length),
  );
  const { drift, spread } = speedsOf(mean);
  return times(mean, imbalance).map((turned, k) => {
    // (λ⁺ - A) / (λ⁺ - λ⁻) projects on to the wave that runs left.
    const leftward = imbalance[k].mul(drift.add(spread)).sub(turned).div(spread.mul(2));
    return face.toCells(leftward, imbalance[k].sub(leftward));
  });
}

/**
 * The same over the half cell at an end. The unknown that is not given takes the value at which
 * the whole imbalance runs inward.
 */
function endFluctuation(
  { edge, unknown, value }: ImposedEnd,
  { matrix, decay }: LinearSystem,
  values: Tensor[],
  sources: Tensor[],
): CellTerm[][] {
  const inside = (field: Tensor): Tensor => edge.inside(field);
  const [own, outward, reach] = [picked(matrix, inside), edge.normal.x, edge.fromCell.norm()];
  // The imbalance is `response` times the change from the centre to the end, less `supplied`.
  const supplied = sources.map((source) => inside(source).mul(reach));
  const response = own.map((row, i) =>
    row.map((entry, k) =>
      entry.mul(outward).add(i === k ? inside(decay[k]).mul(reach).mul(0.5) : 0),
    ),
  );
  const { drift, spread } = speedsOf(own);
  const inward = drift.sub(spread.mul(outward));
  const leaving = ([first, second]: Tensor[]): Tensor =>
    own[0][0].sub(inward).mul(first).add(own[0][1].mul(second));
  const leavingPer = (k: number): Tensor => leaving(response.map((row) => row[k]));
  const given = value.sub(inside(values[unknown]));
  const free = leaving(supplied)
    .sub(leavingPer(unknown).mul(given))
    .div(leavingPer(1 - unknown));
  return times(response, unknown ? [free, given] : [given, free]).map((change, k) => [
    edge.toCells(change.sub(supplied[k]).mul(edge.length)),
  ]);
}

/** The rates of change of the unknowns (eq. 25). */
export function linearTendency(
  mesh: Mesh,
  system: LinearSystem,
  ends: readonly ImposedEnd[],
  values: Tensor[],
): Tensor[] {
  const sources = values.map((field, k) => system.forcing[k].sub(system.decay[k].mul(field)));
  if (mesh.faces.length + ends.length === 0) return sources;
  const terms = [
    ...mesh.faces.map((face) => fluctuations(face, system.matrix, values, sources)),
    ...ends.map((end) => endFluctuation(end, system, values, sources)),
  ];
  return values.map((_, k) =>
    sumOnCells(
      mesh,
      terms.flatMap((each) => each[k]),
    ).div(compact(mesh.area).neg()),
  );
}

/** One over the longest stable step. A mean matrix may have faster waves than either of its cells. */
export function linearRate(mesh: Mesh, { matrix, decay }: LinearSystem): Tensor {
  const fastest = [matrix, ...mesh.faces.map((face) => meanOn(face, matrix))]
    .map(speedsOf)
    .map(({ drift, spread }) => drift.abs().add(spread).max())
    .reduce((a, b) => a.maximum(b));
  const damping = decay[0].add(decay[1]).mul(0.5);
  return broadcast(fastest.div(compact(mesh.spacing)).add(damping), mesh.cellCount);
}
