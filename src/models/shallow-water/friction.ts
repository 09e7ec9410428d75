import { z } from 'zod';
import { TINY, type Tensor, scalar } from '../../tensor/tensor.js';
import { customLawSchema, evaluateLaw } from '../custom-law.js';
import { type Bound, field } from '../declare.js';
import { FACTOR } from '../ranges.js';
import { section } from '../section.js';
import { mudKept, mudSchema, mudSpeed, mudStress } from './mud.js';
import { nonNegative } from './water.js';

const roughness = { ...FACTOR, mapped: true };

/** What a custom friction law reads. It returns the bed stress over density and speed squared. */
export interface FrictionInputs {
  depth: Tensor;
  speed: Tensor;
  gravity: Tensor;
}

export const frictionSchema = z.discriminatedUnion('law', [
  section({
    law: z.literal('manning'),
    n: field({ description: "Manning's n", unit: 's/m^(1/3)', ...roughness, plausible: [0, 0.5] }),
    depthExponent: field({
      description: 'n is multiplied by the depth in metres to this power',
      unit: '',
      limits: [-1, 1],
    }).optional(),
  }),
  section({
    law: z.literal('nikuradse'),
    ks: field({
      description: 'Equivalent sand roughness',
      unit: 'm',
      ...roughness,
      positive: true,
      plausible: [0, 5],
    }),
  }),
  section({
    law: z.literal('chezy'),
    c: field({
      description: "Chézy's C",
      unit: 'm^(1/2)/s',
      ...roughness,
      positive: true,
      plausible: [2, 200],
    }),
  }),
  section({
    law: z.literal('darcy'),
    f: field({ description: 'Darcy-Weisbach factor', unit: '', ...roughness, plausible: [0, 10] }),
  }),
  section({
    law: z.literal('linear'),
    rate: field({ description: 'Rate k in du/dt = -k u', unit: '1/s', ...roughness }),
  }),
  mudSchema,
  customLawSchema<FrictionInputs>(),
  section({ law: z.literal('none') }),
]);

const VON_KARMAN = 0.4;
/** A custom law never sees a speed below this, and a yield stress fades below it, in m/s. */
export const CREEPING_SPEED = 1e-3;
/** Rounds of substitution for a custom law. If it ignores the speed, they are all one node. */
const SUBSTITUTIONS = 6;

export type Friction = Bound<z.output<typeof frictionSchema>>;

/** Bed stress over density is (quadratic |u| + linear h) u, plus `yielding` against the motion. */
export interface Drag {
  quadratic?: Tensor;
  linear?: Tensor;
  yielding?: Tensor;
}

export function manningCoefficient(n: Tensor, depth: Tensor, gravity: Tensor): Tensor {
  return n
    .square()
    .mul(gravity)
    .mul(depth.pow(-1 / 3));
}

export function dragOf(friction: Friction, depth: Tensor, speed: Tensor, gravity: Tensor): Drag {
  switch (friction.law) {
    case 'herschel-bulkley':
      return { yielding: mudStress(friction, depth, speed) };
    case 'custom':
      return {
        quadratic: evaluateLaw(friction, { depth, speed: speed.maximum(CREEPING_SPEED), gravity }),
      };
    case 'manning':
      return {
        quadratic: manningCoefficient(
          friction.n.mul(depth.pow(friction.depthExponent ?? 0)),
          depth,
          gravity,
        ),
      };
    case 'nikuradse': {
      // The logarithmic law, held where the water no longer covers the roughness.
      const submergence = depth.mul(friction.ks.reciprocal().mul(12)).maximum(Math.E);
      return {
        quadratic: submergence
          .log()
          .pow(-2)
          .mul(VON_KARMAN ** 2),
      };
    }
    case 'chezy':
      return { quadratic: gravity.div(friction.c.square()) };
    case 'darcy':
      return { quadratic: friction.f.div(8) };
    case 'linear':
      return { linear: friction.rate };
    case 'none':
      return {};
  }
}

/** Share of momentum left after one implicit step of friction (Xia and Liang 2018, eq. 34). */
export function frictionDamping(drag: Drag, depth: Tensor, discharge: Tensor, dt: Tensor): Tensor {
  if (drag.yielding) {
    const left = nonNegative(discharge.sub(drag.yielding.mul(dt)));
    const rest = frictionDamping({ ...drag, yielding: undefined }, depth, left, dt);
    return rest.mul(left.div(discharge.add(TINY ** 0.5)));
  }
  const linear = dt.mul(drag.linear ?? 0).add(1);
  if (!drag.quadratic) return linear.reciprocal();
  const quadratic = drag.quadratic.mul(discharge.mul(depth.pow(-2)).mul(dt.mul(4)));
  return scalar(2).div(quadratic.add(linear.square()).sqrt().add(linear));
}

/** The same for any law. */
export function keptByFriction(
  friction: Friction,
  depth: Tensor,
  discharge: Tensor,
  dt: Tensor,
  gravity: Tensor,
): Tensor {
  if (friction.law === 'herschel-bulkley') return mudKept(friction, depth, discharge, dt);
  let kept = scalar(1);
  for (let round = friction.law === 'custom' ? SUBSTITUTIONS : 1; round > 0; round--) {
    const drag = dragOf(friction, depth, discharge.mul(kept).div(depth), gravity);
    kept = frictionDamping(drag, depth, discharge, dt);
  }
  return kept;
}

/** Bed stress over the water's density. */
export function bedStress(drag: Drag, depth: Tensor, speed: Tensor): Tensor {
  return speed
    .mul(drag.quadratic ?? 0)
    .add(depth.mul(drag.linear ?? 0))
    .mul(speed)
    .add(drag.yielding ?? 0);
}

/** The slope of the surface that friction balances, over the speed. */
export function frictionSlopePerSpeed(
  friction: Friction,
  depth: Tensor,
  speed: Tensor,
  gravity: Tensor,
): Tensor {
  const { quadratic = 0, linear = 0, yielding } = dragOf(friction, depth, speed, gravity);
  return speed
    .mul(quadratic)
    .add(yielding?.div(speed.maximum(CREEPING_SPEED)) ?? 0)
    .mul(depth.reciprocal())
    .add(linear)
    .mul(gravity.reciprocal());
}

/** The speed at which friction balances a slope. */
export function uniformSpeed(
  friction: Friction,
  depth: Tensor,
  slope: Tensor,
  gravity: Tensor,
): Tensor {
  const pull = slope.mul(gravity);
  if (friction.law === 'herschel-bulkley') return mudSpeed(friction, depth, pull.mul(depth));
  let speed = scalar(1);
  for (let round = friction.law === 'custom' ? SUBSTITUTIONS : 1; round > 0; round--) {
    const { quadratic, linear = scalar(0) } = dragOf(friction, depth, speed, gravity);
    speed = quadratic
      ? pull
          .mul(depth)
          .div(quadratic.add(TINY ** 0.5))
          .sqrt()
      : pull.div(linear.add(TINY ** 0.25));
  }
  return speed;
}
