/*
 * The Osher-type solver of Dumbser and Toro: the jumps are split into waves at every point of a
 * path from one side to the other (Caleffi and Valiani 2017, sections 3.1 and 3.2).
 */
import { addN } from '../../../tensor/ops.js';
import { type Tensor, scalar } from '../../../tensor/tensor.js';
import { specificEnergy, steadyDepth } from '../steady-depth.js';
import { type Constants, ramp, safeDepth } from '../water.js';
import { type WetSolver, fluxOf } from './fading.js';
import { type Jumps, type Stream, explicable, jumpsOf, streamOf, wavesOf } from './jumps.js';

/** A point of a path, and what the fluxes of mass and momentum gain on the stretch around it. */
interface Stretch {
  at: Stream;
  mass: Tensor;
  momentum: Tensor;
  /** Its share of the whole path. */
  length: Tensor;
}

type Path = (jumps: Jumps, constants: Constants) => Stretch[];

/** Gauss's rules on [0, 1], as positions and weights. */
const TWO_POINTS = [-1, 1].map((side) => [0.5 + side / Math.sqrt(12), 1 / 2]);
const THREE_POINTS = [-1, 0, 1].map((side) => [
  0.5 + side * Math.sqrt(0.15),
  side ? 5 / 18 : 4 / 9,
]);

/** A wave slower than this share of the celerity goes both ways. */
const STANDING = 0.005;

function carrying(depth: Tensor, discharge: Tensor, constants: Constants): Stream {
  const safe = safeDepth(depth, constants);
  return streamOf(safe, discharge.div(safe), constants.gravity);
}

/** Linear in depth, discharge and bed (eq. 11). */
function straight(
  { left, depth, discharge, bed }: Pick<Jumps, 'left' | 'depth' | 'discharge' | 'bed'>,
  constants: Constants,
): Stretch[] {
  return THREE_POINTS.map(([position, weight]) => {
    const at = carrying(
      left.depth.add(depth.mul(position)),
      left.discharge.add(discharge.mul(position)),
      constants,
    );
    const advected = at.speed.mul(discharge.mul(2).sub(at.speed.mul(depth)));
    const pressure = at.depth.mul(constants.gravity).mul(depth.add(bed));
    return {
      at,
      mass: discharge.mul(weight),
      momentum: advected.add(pressure).mul(weight),
      length: scalar(weight),
    };
  });
}

/**
 * Linear in discharge, bed and head (eq. 12), so that it is a steady flow if its ends belong to one.
 * Each side keeps to its own root of the cubic, and a straight piece joins the two (appendix B).
 * That piece has no length unless the flow passes through critical.
 */
const curved: Path = (jumps, constants) => {
  const { left, right, gravity } = jumps;
  const [leftExcess, rightExcess] = [left, right].map(({ speed, celerity }) =>
    speed.square().sub(celerity.square()),
  );
  const [near, far] = [leftExcess, rightExcess].map((excess) => excess.abs().add(1e-12));
  const joint = near.div(near.add(far));
  const firstEnergy = specificEnergy(left.depth, left.speed, gravity);
  const streamAt = (position: Tensor, excess: Tensor): Stream => {
    const discharge = left.discharge.add(jumps.discharge.mul(position));
    const energy = firstEnergy.add(jumps.head.sub(jumps.bed).mul(position));
    return carrying(
      steadyDepth(discharge, energy, gravity, excess.greater(0)),
      discharge,
      constants,
    );
  };
  const piece = (start: Tensor, span: Tensor, excess: Tensor): Stretch[] =>
    TWO_POINTS.map(([position, weight]) => {
      const [at, length] = [streamAt(start.add(span.mul(position)), excess), span.mul(weight)];
      const momentum = at.speed.mul(jumps.discharge).add(at.depth.mul(gravity).mul(jumps.head));
      return { at, mass: jumps.discharge.mul(length), momentum: momentum.mul(length), length };
    });
  const [before, after] = [streamAt(joint, leftExcess), streamAt(joint, rightExcess)];
  const none = scalar(0);
  const link = { left: before, depth: after.depth.sub(before.depth), discharge: none, bed: none };
  return [
    ...piece(none, joint, leftExcess),
    ...straight(link, constants).map((stretch) => ({ ...stretch, length: none })),
    ...piece(joint, joint.neg().add(1), rightExcess),
  ];
};

export function pathConservative(keepsEnergy: boolean): WetSolver {
  const path: Path = keepsEnergy ? curved : straight;
  return (sides, constants) => {
    const jumps = jumpsOf(sides, constants);
    const [first, last] = [wavesOf(jumps.left), wavesOf(jumps.right)];
    const parts = path(jumps, constants).map(({ at, mass, momentum, length }) => {
      const speeds = wavesOf(at);
      // A wave may turn within a stretch. Counting the share that runs left keeps the flux continuous.
      const [slowShare, fastShare] = speeds.map((speed, k) => {
        const range = last[k]
          .sub(first[k])
          .abs()
          .mul(length)
          .add(at.celerity.mul(2 * STANDING));
        return ramp(speed.div(range).neg().add(0.5));
      });
      const slowAlone = speeds[1]
        .mul(mass)
        .sub(momentum)
        .div(at.celerity.mul(2))
        .mul(slowShare.sub(fastShare));
      return {
        mass: mass.mul(fastShare).add(slowAlone),
        momentum: momentum.mul(fastShare).add(slowAlone.mul(speeds[0])),
        total: momentum,
        share: slowShare.add(fastShare).mul(length.mul(0.5)),
      };
    });
    const sum = (key: keyof (typeof parts)[number]): Tensor => addN(parts.map((part) => part[key]));
    const imbalance = keepsEnergy ? explicable(sum('total'), jumps) : jumps.imbalance;
    // What the quadrature missed goes with the waves, so that momentum is conserved.
    const momentum = sum('momentum').add(imbalance.sub(sum('total')).mul(sum('share')));
    return fluxOf(sides, { mass: sum('mass'), momentum, imbalance });
  };
}
