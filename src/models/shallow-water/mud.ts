/*
 * Herschel-Bulkley mud: τ = τy + K (du/dz)^n. In a uniform sheet the stress falls linearly from τ
 * at the bed, and a plug rides on a sheared layer. Integrating twice, with m = 1/n and e = τ - τy,
 *
 *   u = h (e/K)^m (e/τ) (1 + τy / ((m + 1) τ)) / (m + 2).
 *
 * The bed stress of any flow is that of the sheet with its depth and mean speed.
 */
import { z } from 'zod';
import { newtonRoot, where } from '../../tensor/ops.js';
import { TINY, type Tensor, scalar } from '../../tensor/tensor.js';
import { type Bound, constant, field } from '../declare.js';
import { FACTOR, POSITIVE_FACTOR } from '../ranges.js';
import { section } from '../section.js';

export const mudSchema = section({
  law: z.literal('herschel-bulkley'),
  yieldStress: field({ description: 'Yield stress', unit: 'Pa', ...FACTOR, mapped: true }),
  consistency: field({ description: 'K, in Pa s^n', unit: '', ...POSITIVE_FACTOR }),
  flowIndex: constant({
    description: 'n; 1 for a Bingham fluid',
    unit: '',
    limits: [0.1, 2],
  }).prefault(1),
  density: constant({
    description: 'Density of the mud',
    unit: 'kg/m3',
    ...POSITIVE_FACTOR,
  }),
});

type Mud = Bound<z.output<typeof mudSchema>>;

/** A discharge, or a stress over density, that counts as none. */
const NOTHING = TINY ** 0.5;
/** In logarithms the equation is nearly straight, so these reach round-off. */
const NEWTON_STEPS = 5;

/** ln q of the sheet against ln(e/ρ), and its slope. */
function sheet(mud: Mud, depth: Tensor, logExcess: Tensor): { value: Tensor; slope: Tensor } {
  const m = mud.flowIndex.reciprocal();
  const yielding = mud.yieldStress.div(mud.density);
  const inverseStress = logExcess.exp().add(yielding).add(NOTHING).reciprocal();
  const plug = yielding.mul(inverseStress);
  const fullness = plug.add(m.add(1));
  const scale = mud.consistency
    .div(mud.density)
    .log()
    .mul(m)
    .add(m.add(1).mul(m.add(2)).log());
  return {
    value: fullness
      .mul(inverseStress)
      .log()
      .add(depth.log().mul(2))
      .add(logExcess.mul(m.add(1)))
      .sub(scale),
    slope: m.add(plug).sub(plug.mul(plug.neg().add(1)).div(fullness)),
  };
}

/** ln(e/ρ) at which the sheet's discharge, plus what e takes in `dt` if given, is `discharge`. */
function logExcessAt(mud: Mud, depth: Tensor, discharge: Tensor, dt?: Tensor): Tensor {
  const n = mud.flowIndex;
  const target = discharge.add(NOTHING).log();
  const logStep = dt?.add(NOTHING).log();
  // The sheet without a yield stress is the fastest, so this is a lower bound.
  const fluid = target
    .sub(depth.log().mul(2))
    .add(n.reciprocal().add(2).log())
    .mul(n)
    .add(mud.consistency.div(mud.density).log());
  const equation = (logExcess: Tensor): { value: Tensor; slope: Tensor } => {
    const { value, slope } = sheet(mud, depth, logExcess);
    if (!logStep) return { value: value.sub(target), slope };
    const taken = logExcess.add(logStep);
    const larger = value.maximum(taken).stopGradient();
    const [flowing, lost] = [value, taken].map((each) => each.sub(larger).exp());
    const total = flowing.add(lost);
    return {
      value: total.log().add(larger).sub(target),
      slope: flowing.mul(slope).add(lost).div(total),
    };
  };
  return newtonRoot(equation, logStep ? fluid.minimum(target.sub(logStep)) : fluid, NEWTON_STEPS);
}

/** Bed stress over density. */
export function mudStress(mud: Mud, depth: Tensor, speed: Tensor): Tensor {
  return logExcessAt(mud, depth, depth.mul(speed)).exp().add(mud.yieldStress.div(mud.density));
}

/** Mean speed under a bed stress over density. */
export function mudSpeed(mud: Mud, depth: Tensor, stress: Tensor): Tensor {
  const excess = stress.sub(mud.yieldStress.div(mud.density));
  const flows = excess.greater(NOTHING);
  return where(flows, sheet(mud, depth, where(flows, excess, NOTHING).log()).value.exp(), 0).div(
    depth,
  );
}

/** Share of momentum left after one implicit step: none, if the yield stress can take it all. */
export function mudKept(mud: Mud, depth: Tensor, discharge: Tensor, dt: Tensor): Tensor {
  const left = discharge.sub(mud.yieldStress.div(mud.density).mul(dt));
  const flows = left.greater(NOTHING);
  const [start, safeLeft] = [discharge, left].map((each) => where(flows, each, scalar(1)));
  const { value } = sheet(mud, depth, logExcessAt(mud, depth, safeLeft, dt));
  return where(flows, value.sub(start.log()).exp(), 0);
}
