/* Values at the faces of what the flow carries, to the order of the scheme. */
import { SIDES } from '../../mesh/largest-around.js';
import { type FaceSet, jump } from '../../mesh/mesh.js';
import { CALM, type Limiter } from '../../schemes/limiters.js';
import { minmod } from '../../schemes/minmod.js';
import type { Tensor } from '../../tensor/tensor.js';
import { compact, isZero } from '../../tensor/vector.js';
import type { Domain } from './flow.js';

/** A field on the left and on the right of each face. */
export type OnFaces = (face: FaceSet) => Tensor[];

/** A face's value differs from its cell's by at most half of `size`. */
export function onFaces(
  { mesh, gradient }: Domain,
  limiter: Limiter | undefined,
  field: Tensor,
  size: Tensor = field,
): OnFaces {
  if (!limiter || isZero(field)) return (face) => SIDES.map((side) => face[side](field));
  const increment = limiter(
    {
      gradient: gradient(field),
      jump: (face) => jump(face, field),
      negligible: size.mul(CALM).square(),
    },
    mesh,
  );
  return (face) =>
    SIDES.map((side) => {
      const room = face[side](size).abs().mul(0.5);
      return face[side](field).add(increment(face, side).clipByValue(room.neg(), room));
    });
}

/** The same for a concentration, which also stays between the values of the two cells. */
export function concentrationOnFaces(
  domain: Domain,
  limiter: Limiter | undefined,
  field: Tensor,
): OnFaces {
  const free = onFaces(domain, limiter, field);
  if (!limiter) return free;
  return (face) => {
    const own = [face.left(field), face.right(field)];
    return free(face).map((value, i) =>
      own[i].add(minmod(own[1 - i].sub(own[i]), value.sub(own[i]))),
    );
  };
}

/**
 * The largest flux per unit length, through all of a cell's faces at once, that leaves something
 * of `amount` per unit area after `dt`. Capping by it keeps the amount positive at any time step.
 */
export function affordableFlux({ mesh }: Domain, amount: Tensor, dt: Tensor): Tensor {
  return amount.mul(compact(mesh.spacing).mul(0.499).div(dt.add(1e-12)));
}
