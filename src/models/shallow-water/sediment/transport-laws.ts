/* How much bedload a flow can carry, and the layer in which it moves. */
import { TINY, type Tensor, scalar } from '../../../tensor/tensor.js';
import { evaluateLaw } from '../../custom-law.js';
import { softPositive } from '../../soft-positive.js';
import { safeDepth } from '../water.js';
import {
  type Bedding,
  WATER_DENSITY,
  excessOver,
  grainStress,
  grains,
  shieldsNumber,
  solidShare,
} from './closures.js';

/** The flow over a cell. `downhill` is the bed's fall along it, which only Smart's law reads. */
export interface Stream {
  depth: Tensor;
  speed: Tensor;
  downhill: Tensor;
}

/** Smart's power of the slope has no derivative at zero, so it is rounded below this slope. */
const LEVEL_BED = 1e-4;

function excessShields(bedding: Bedding, { depth, speed }: Stream): Tensor {
  const law = bedding.sediment.bedload!;
  const shields = shieldsNumber(bedding, depth, speed);
  return 'criticalShields' in law ? excessOver(bedding, shields, law.criticalShields) : shields;
}

function formula(bedding: Bedding, stream: Stream): Tensor {
  const { depth, speed } = stream;
  const { constants, sediment } = bedding;
  const law = sediment.bedload!;
  if (law.law === 'grass') return speed.pow(law.exponent ?? 3).mul(law.coefficient);
  const { diameter, weight, size } = grains(bedding);
  const scale = weight.sqrt().mul(diameter);
  const stress = grainStress(bedding, depth, speed);
  const shields = shieldsNumber(bedding, depth, speed);
  const excess = excessShields(bedding, stream);
  switch (law.law) {
    case 'meyer-peter-mueller':
    case 'fernandez-luque':
    case 'wong-parker':
      return excess.pow(law.exponent ?? 1.5).mul(law.coefficient.mul(scale));
    case 'nielsen':
      return excess
        .pow(law.exponent ?? 1)
        .mul(shields.sqrt())
        .mul(law.coefficient.mul(scale));
    case 'smart': {
      // Smart (1984), in which (u / u*) √θ √((s - 1) g d) is simply u.
      const slope =
        law.slope === 'bed'
          ? softPositive(stream.downhill, LEVEL_BED)
          : stress.div(safeDepth(depth, constants).mul(constants.gravity));
      return excess
        .pow(law.exponent ?? 1)
        .mul(slope.add(TINY ** 0.5).pow(0.6))
        .mul(speed)
        .mul(law.coefficient.mul(law.grading.pow(0.2)).mul(diameter));
    }
    case 'van-rijn':
      // Van Rijn (1984, part I).
      return excess
        .mul(law.criticalShields.reciprocal())
        .pow(law.exponent ?? 2.1)
        .mul(law.coefficient.mul(scale).div(size.pow(0.3)));
    case 'engelund-hansen':
      // Engelund and Hansen (1967), for the total load.
      return shields.pow(1.5).mul(speed.square()).mul(law.coefficient.mul(scale).div(weight));
    case 'custom':
      return evaluateLaw(law, {
        depth,
        speed,
        stress: stress.mul(WATER_DENSITY),
        shields,
        diameter,
        scale,
      });
  }
}

/**
 * Volume of grains per unit width and time. The laws grow without bound as a front thins, but a
 * flow cannot carry more than its own volume of bed.
 */
export function bedloadCapacity(bedding: Bedding, stream: Stream): Tensor {
  if (!bedding.sediment.bedload) return scalar(0);
  return formula(bedding, stream).minimum(stream.depth.mul(stream.speed).mul(solidShare(bedding)));
}

/** The layer of moving grains of Martínez-Aranda, Murillo and García-Navarro (2019, eqs. 4-11). */
export interface MovingLayer {
  /** Its thickness in balance with the flow. */
  balanced: Tensor;
  /** One over the time in which it gets there. */
  relaxation: Tensor;
  /** Transport over thickness. */
  grainSpeed: Tensor;
}

export function movingLayerOf(bedding: Bedding, stream: Stream): MovingLayer | undefined {
  const { bedload, density, onsetWidth } = bedding.sediment;
  if (!bedload?.movingLayer) return undefined;
  const { erosion, deposition } = bedload.movingLayer;
  const { diameter, weight } = grains(bedding);
  const perExcess = erosion.div(deposition).mul(diameter).mul(WATER_DENSITY).div(density);
  const excess = excessShields(bedding, stream);
  // The grains' speed would rise from the onset as a square root, with no derivative.
  const rounding = onsetWidth
    .mul('criticalShields' in bedload ? bedload.criticalShields : 0)
    .add(1e-6);
  const rounded = excess.square().add(rounding.square()).sqrt();
  return {
    balanced: excess.mul(perExcess),
    relaxation: deposition.mul(weight.sqrt()).div(diameter.mul(solidShare(bedding))),
    grainSpeed: bedloadCapacity(bedding, stream).div(rounded.mul(perExcess)),
  };
}
