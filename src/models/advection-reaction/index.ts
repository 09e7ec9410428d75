import { type Direction, balanceLaw } from '../balance-law/index.js';
import type { Tensor } from '../../tensor/tensor.js';

function carried(at: Record<'u' | 'speed' | 'speedY', Tensor>, { x, y }: Direction): Tensor {
  return at.speed.mul(x).add(at.speedY.mul(y)).mul(at.u);
}

/** u_t + div(a u) = reaction u - u a · grad(bed), for a velocity a. */
export const advectionReaction = balanceLaw({
  unknowns: { u: { description: 'What is carried', unit: '' } },
  coefficients: {
    speed: { description: 'Velocity along x', unit: 'm/s', default: 1 },
    speedY: { description: 'Velocity along y', unit: 'm/s', default: 0 },
    reaction: { description: 'Rate of growth', unit: '1/s', default: 0 },
    bed: { description: 'A steady u goes as exp(-bed)', unit: '', default: 0 },
  },
  flux: (at, normal) => ({ u: carried(at, normal) }),
  perSlope: (at, normal) => ({ u: carried(at, normal).neg() }),
  source: ({ u, reaction }) => ({ u: reaction.mul(u) }),
  steady: ({ u }, rise) => ({ u: u.mul(rise.neg().exp()) }),
});
