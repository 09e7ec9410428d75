/*
 * The augmented Roe solver for water and bed together, of Martínez-Aranda, Murillo and
 * García-Navarro (2019, section 4). Bedload is written G |u|² u, with G from any law.
 */
import { newtonRoot, where } from '../../../tensor/ops.js';
import type { Tensor } from '../../../tensor/tensor.js';
import type { Sides } from '../reconstruction/sides.js';
import { type FaceFlux, upwind } from '../riemann/hllc.js';
import { type Constants, ramp, safeDepth, shallowness } from '../water.js';

/** Keeps the averages finite in still water, in m²/s². */
const CALM = 1e-14;
/** The solver fades out within this share of the wave speed of where two of its waves meet. */
const NEAR = 0.05;

/**
 * The roots, in ascending order, of λ³ - 2uλ² + (u² - c² - c²b)λ + c²bu for u ≥ 0. The fastest
 * stands well apart, so Newton's method finds it, and the others solve a quadratic.
 */
export function coupledSpeeds(u: Tensor, celerity2: Tensor, b: Tensor): Tensor[] {
  const bound = celerity2.mul(b);
  const equation = (speed: Tensor): { value: Tensor; slope: Tensor } => {
    const relative = speed.sub(u);
    const free = relative.square().sub(celerity2);
    return {
      value: speed.mul(free).sub(bound.mul(relative)),
      slope: free.add(speed.mul(relative).mul(2)).sub(bound),
    };
  };
  const fast = newtonRoot(equation, celerity2.add(bound).sqrt().add(u), 5);
  const middle = u.sub(fast.mul(0.5));
  const spread = middle.square().add(bound.mul(u).div(fast)).add(CALM).sqrt();
  return [middle.sub(spread), middle.add(spread), fast];
}

/** Roe's speed, and the weight of the right side in the mean of G (eq. 32, rearranged). */
export function roeMeans(
  [hL, hR]: Tensor[],
  [uL, uR]: Tensor[],
): { speed: Tensor; weight: Tensor } {
  const leftShare = hL.sqrt().div(hL.sqrt().add(hR.sqrt()));
  const speed = uR.add(uL.sub(uR).mul(leftShare));
  return { speed, weight: leftShare.mul(cubicSlope(speed, uR)).div(cubicSlope(uL, uR)) };
}

/** (a³ - b³) / (a - b). */
function cubicSlope(a: Tensor, b: Tensor): Tensor {
  return a.square().add(a.mul(b)).add(b.square()).add(CALM);
}

export interface CoupledFlux {
  water: FaceFlux;
  /** Volume of bed. */
  bed: Tensor;
  /** From 1 to 0 at shorelines, sonic points and reversals, where another flux must take over. */
  trust: Tensor;
}

/** `grass` is G on each side, for the volume of bed. */
export function coupledFlux(sides: Sides, [gL, gR]: Tensor[], constants: Constants): CoupledFlux {
  const { left, right, step } = sides;
  const [hL, hR] = [left, right].map(({ depth }) => safeDepth(depth, constants));
  const [uL, uR] = [left.velocity.x, right.velocity.x];
  const [cubeL, cubeR] = [left, right].map(({ velocity }) =>
    velocity.dot(velocity).mul(velocity.x),
  );
  const { speed: u, weight } = roeMeans([hL, hR], [uL, uR]);
  const celerity2 = hL.add(hR).mul(constants.gravity.mul(0.5));
  const grass = gL.add(gR.sub(gL).mul(weight));
  const across = left.velocity.y.add(right.velocity.y).mul(0.5);
  const b = grass.mul(cubicSlope(uL, uR).add(across.square())).div(hL.mul(hR).sqrt());

  const [qL, qR] = [hL.mul(uL), hR.mul(uR)];
  const jumps = [
    qR.sub(qL),
    qR
      .mul(uR)
      .sub(qL.mul(uL))
      .add(celerity2.mul(hR.sub(hL).add(step))),
    grass.mul(cubeR.sub(cubeL)),
  ];

  // One wave runs against the flow and two with it, so only that one is needed.
  const isForward = u.greater(0);
  const [slow, middle, fast] = coupledSpeeds(u.abs(), celerity2, b);
  const lone = where(isForward, slow, slow.neg());
  const strength = celerity2
    .sub(u.square())
    .add(middle.mul(fast))
    .mul(jumps[0])
    .add(lone.mul(jumps[1]))
    .add(celerity2.mul(jumps[2]))
    .div(middle.sub(slow).mul(fast.sub(slow)));
  const wave = [
    strength,
    strength.mul(lone),
    strength.mul(lone.sub(u).square().div(celerity2).sub(1)),
  ];
  const [mass, momentum, bed] = wave.map((part, i) => where(isForward, part, jumps[i].sub(part)));
  const corrector = cubeR.sub(cubeR.sub(cubeL).mul(weight)).mul(grass.sub(gL));

  const [cL, cR] = [hL, hR].map((h) => h.mul(constants.gravity).sqrt());
  const sonic = cL.sub(uL.abs()).mul(uR.abs().sub(cR));
  const inverseNear = celerity2.sqrt().mul(NEAR).reciprocal();
  const inverseDepth = shallowness(left, right);
  const trust = [
    u.abs().mul(inverseNear),
    middle.sub(slow).mul(inverseNear).sub(1),
    sonic.mul(inverseNear.square()).neg().add(1),
    step.abs().mul(inverseDepth).neg().add(2),
    hL.add(hR).mul(inverseDepth).mul(-0.1).add(2),
    uL.sub(uR).div(cL.add(cR)).mul(4).add(3),
  ].reduce((least, each) => least.minimum(each));
  return {
    water: {
      mass: qL.add(mass),
      normalLeft: qL.mul(uL).add(momentum).add(sides.leftThrust),
      normalRight: qR.mul(uR).sub(jumps[1].sub(momentum)).add(sides.rightThrust),
      tangential: upwind(qL.add(mass), left.velocity.y, right.velocity.y),
    },
    bed: gL.mul(cubeL).add(bed).add(corrector),
    trust: ramp(trust),
  };
}
