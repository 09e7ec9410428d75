/* States outside a boundary that impose one value and keep the Riemann invariant which leaves. */
import { newtonRoot, where } from '../../../tensor/ops.js';
import { TINY, type Tensor } from '../../../tensor/tensor.js';
import { Vector } from '../../../tensor/vector.js';
import { type Constants, type Water, nonNegative, safeDepth } from '../water.js';

function outgoingInvariant({ depth, velocity }: Water, { gravity }: Constants): Tensor {
  return velocity.x.add(depth.mul(gravity).sqrt().mul(2));
}

/** Water that enters does so straight; water that leaves keeps its speed along the edge. */
export function movingAt(depth: Tensor, speed: Tensor, inside: Water): Water {
  return { depth, velocity: new Vector(speed, where(speed.less(0), 0, inside.velocity.y)) };
}

export function withDepth(depth: Tensor, inside: Water, constants: Constants): Water {
  const celerity = depth.mul(constants.gravity).sqrt();
  // A depth alone cannot drive more than a critical inflow.
  const speed = outgoingInvariant(inside, constants).sub(celerity.mul(2)).maximum(celerity.neg());
  return movingAt(depth, speed, inside);
}

/** Water can be drawn out at no more than this share of the critical discharge. */
const LARGEST_DRAW = 0.9;

/** As much of a wanted inflow per unit length as the water inside allows: all, unless it is a draw. */
export function possibleInflow(wanted: Tensor, inside: Water, constants: Constants): Tensor {
  const invariant = nonNegative(outgoingInvariant(inside, constants));
  return wanted.maximum(
    invariant
      .pow(3)
      .mul(-LARGEST_DRAW / 27)
      .div(constants.gravity),
  );
}

/** The state that carries `inflow`, at no more than the critical speed unless a depth is given. */
export function withInflow(
  inflow: Tensor,
  givenDepth: Tensor | undefined,
  inside: Water,
  constants: Constants,
): Water {
  const { gravity } = constants;
  const invariant = nonNegative(outgoingInvariant(inside, constants));
  const load = inflow.mul(gravity);
  const critical = nonNegative(load).pow(1 / 3);
  const guess = invariant
    .mul(0.5)
    .maximum(critical)
    .add(TINY ** (1 / 4));
  const equation = (celerity: Tensor): { value: Tensor; slope: Tensor } => {
    const inverse = celerity.maximum(guess.stopGradient().mul(0.5)).reciprocal();
    const speed = load.mul(inverse.square());
    return {
      value: celerity.mul(2).sub(speed).sub(invariant),
      slope: speed.mul(inverse).mul(2).add(2),
    };
  };
  const depth =
    givenDepth ?? newtonRoot(equation, guess, 5).maximum(critical).square().div(gravity);
  return movingAt(depth, inflow.neg().div(safeDepth(depth, constants)), inside);
}
