import { type Side, largestAround } from '../mesh/largest-around.js';
import { type FaceSet, type Mesh, separation, skewOf } from '../mesh/mesh.js';
import { TINY, type Tensor } from '../tensor/tensor.js';
import type { Vector } from '../tensor/vector.js';
import { minmod } from './minmod.js';

/** Changes below this share of a field's size need no limiting. */
export const CALM = 1e-3;

/** A field as a limiter sees it. */
export interface Sloping {
  gradient: Vector;
  /** Right minus left. */
  jump(face: FaceSet): Tensor;
  /** In each cell: the square of a change that is too small to need limiting. */
  negligible: Tensor;
}

/** The change in a field from the centre of the cell on one side to the middle of the face. */
export type Increment = (face: FaceSet, side: Side) => Tensor;

export type Limiter = (field: Sloping, mesh: Mesh) => Increment;

function unlimited({ gradient }: Sloping): Increment {
  return (face, side) =>
    gradient.map(face[side]).dot(side === 'left' ? face.fromLeft : face.fromRight);
}

/** The change from the cell on one side to the cell on the other. */
function toNeighbour({ jump }: Sloping, face: FaceSet, side: Side): Tensor {
  return side === 'left' ? jump(face) : jump(face).neg();
}

/** Van Albada's limiter, as Wang, Shu, Yee and Sjögreen (2009, eq. 36) use it. It has no kink. */
const smooth: Limiter = (field) => (face, side) => {
  const slope = field.gradient.map(face[side]);
  const ahead = field.jump(face);
  const behind = slope.dot(separation(face)).mul(2).sub(ahead);
  // Along a contour both jumps vanish, though the field may still change towards a skewed face.
  const skew = slope.dot(skewOf(face));
  const calm = face[side](field.negligible)
    .add(skew.square())
    .add(TINY ** 0.6);
  const share = ahead
    .mul(behind)
    .add(calm)
    .div(ahead.square().add(behind.square()).mul(0.5).add(calm));
  return unlimited(field)(face, side).mul(share);
};

/** Each face value stays between the values of its two cells. */
const maximumPrinciple: Limiter = (field) => (face, side) =>
  minmod(toNeighbour(field, face, side), unlimited(field)(face, side));

/** Barth and Jespersen (1989): one factor a cell keeps its face values among its neighbours'. */
const barth: Limiter = (field, mesh) => {
  const largest = largestAround(mesh);
  const overshoots = [1, -1].map((sign) => {
    const room = largest((face, side) => toNeighbour(field, face, side).mul(sign));
    return largest((face, side) => unlimited(field)(face, side).mul(sign)).div(room.add(1e-14));
  });
  const share = overshoots[0].maximum(overshoots[1]).maximum(1).reciprocal();
  return unlimited({ ...field, gradient: field.gradient.mul(share) });
};

export const LIMITERS = { smooth, 'maximum-principle': maximumPrinciple, barth };
