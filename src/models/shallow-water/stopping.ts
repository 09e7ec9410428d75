/* What a scheme needs if friction can hold a sloping surface still. */
import type { TimeStepper } from '../../schemes/time-steppers.js';
import { type State, mapValues } from '../../tensor/state.js';
import { type Tensor, scalar } from '../../tensor/tensor.js';
import type { Flow, InteriorFlow } from './flow.js';
import { DRY_FACE } from './riemann/hllc.js';
import { type Constants, celerity } from './water.js';

/** A flux may pass the discharges of its cells by this many times their Froude number. */
const LEEWAY = 2;

/**
 * A Riemann solver spreads any sloping surface, even one at rest. Here no face carries much more
 * than the cells beside it do, so a deposit keeps its shape exactly and fast flow is untouched.
 */
export function holdStill(flow: Flow, constants: Constants): Flow {
  const held = (at: InteriorFlow): InteriorFlow => {
    const { sides, openDepths, flux } = at;
    const { left, right } = sides;
    const [qL, qR] = [left, right].map(({ depth, velocity }) => depth.mul(velocity.x));
    const leeway = qL
      .mul(left.velocity.x)
      .add(qR.mul(right.velocity.x))
      .mul(LEEWAY)
      .div(celerity(left.depth.add(right.depth), constants));
    const mass = flux.mass.clipByValue(
      qL.minimum(qR).minimum(0).sub(leeway),
      qL.maximum(qR).maximum(0).add(leeway),
    );
    // With the mass goes its momentum. A closed face pushes each side in proportion to its depth,
    // or a film beside a deposit would be shot away.
    const closed = flux.mass.sub(mass).abs().div(flux.mass.abs().add(DRY_FACE));
    const push = openDepths[1].sub(openDepths[0]).mul(constants.gravity.mul(0.5));
    const towards = (open: Tensor, shut: Tensor): Tensor => open.add(shut.sub(open).mul(closed));
    return {
      ...at,
      flux: {
        mass,
        normalLeft: towards(flux.normalLeft, sides.leftThrust.add(openDepths[0].mul(push))),
        normalRight: towards(flux.normalRight, sides.rightThrust.sub(openDepths[1].mul(push))),
        tangential: towards(flux.tangential, scalar(0)),
      },
    };
  };
  return { ...flow, interior: flow.interior.map(held) };
}

/**
 * Heun's method with a whole implicit step of friction after each stage. Friction is then only of
 * first order in time, but it holds whatever it can hold; a second-order IMEX pair lets it creep.
 */
export const stoppingHeun: TimeStepper = ({ tendency, relax }, state, dt) => {
  const moved = (rate: (name: string) => Tensor): State =>
    relax(
      mapValues(state, (value, name) => value.add(rate(name).mul(dt))),
      dt,
    );
  const zero = scalar(0);
  const first = tendency(state, zero);
  const second = tendency(
    moved((name) => first[name] ?? zero),
    dt,
  );
  return moved((name) => first[name]?.add(second[name]).mul(0.5) ?? zero);
};
