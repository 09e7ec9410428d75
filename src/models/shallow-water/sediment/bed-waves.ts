/* The waves that bedload makes in the bed, and the limit that a mobile bed sets on the time step. */
import { TINY, type Tensor, scalar } from '../../../tensor/tensor.js';
import { celerity } from '../water.js';
import { type Bedding, accelerationOf, solidShare } from './closures.js';
import { type Load, STILL, lags } from './load.js';

/** The slow root of the coupled equations for q ~ u³, in a form with no pole at critical flow. */
export function bedWaveSpeed(bedding: Bedding, load: Load): Tensor {
  const { depth, speed } = load.stream;
  const strength = coupling(bedding, load);
  const gap = speed.sub(celerity(depth, bedding.constants)).abs().mul(0.5);
  return strength.div(
    gap
      .square()
      .add(strength)
      .add(TINY ** 0.5)
      .sqrt()
      .add(gap),
  );
}

/** How much the moving bed speeds up the fastest wave of the water. */
function fastWaveGain(bedding: Bedding, load: Load): Tensor {
  return coupling(bedding, load).mul(load.stream.speed.add(STILL).reciprocal()).mul(0.5);
}

function coupling(bedding: Bedding, { rate, stream: { depth, speed } }: Load): Tensor {
  const { constants } = bedding;
  return rate
    .mul(constants.gravity.mul(3).div(solidShare(bedding)))
    .div(speed.add(celerity(depth, constants)));
}

/** What the bed adds to one over the longest stable step. A thin cover adds nothing. */
export function bedRate(bedding: Bedding, load: Load | undefined, inverseSpacing: Tensor): Tensor {
  const { bedload, slumping, morphologicalFactor } = bedding.sediment;
  let [speed, diffusivity] = [scalar(0), slumping?.diffusivity ?? scalar(0)];
  if (load) {
    speed = fastWaveGain(bedding, load);
    if (morphologicalFactor)
      speed = speed.add(bedWaveSpeed(bedding, load).mul(morphologicalFactor));
    if (lags(bedding)) speed = speed.add(load.layer!.grainSpeed.div(solidShare(bedding)));
    if (bedload?.slopeEffect) {
      const { along, across } = bedload.slopeEffect;
      diffusivity = diffusivity.add(
        load.rate.mul(along.add(across).mul(0.5).div(solidShare(bedding))),
      );
    }
  }
  return speed
    .add(diffusivity.mul(inverseSpacing.mul(accelerationOf(bedding)).mul(2)))
    .mul(inverseSpacing);
}
