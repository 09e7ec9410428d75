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
