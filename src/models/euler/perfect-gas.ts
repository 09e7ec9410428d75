/* A perfect gas over its background: its states, and what can be observed of it. */
import type { State } from '../../tensor/state.js';
import { type Tensor, scalar } from '../../tensor/tensor.js';
import { Vector } from '../../tensor/vector.js';
import type { Quantity } from '../model.js';
import type { Atmosphere } from './background.js';
import { type GasLaw, type Mixture, velocityOf } from './gas-law.js';
import type { Settings } from './settings.js';
import type { Supply } from './sides.js';

export function perfectGas({ gamma }: Settings): Mixture {
  return { parts: [], expansion: () => gamma.sub(1), chemicalEnergy: () => scalar(0) };
}

function temperatureOf({ gasConstant }: Settings, { density, pressure }: Atmosphere): Tensor {
  return pressure.div(density.mul(gasConstant));
}

function potentialTemperatureOf(settings: Settings, air: Atmosphere): Tensor {
  const { gamma, background } = settings;
  const exner = air.pressure.div(background.pressure).pow(gamma.sub(1).div(gamma));
  return temperatureOf(settings, air).div(exner);
}

/** What the case leaves out is the background's. */
export function initialAir(
  settings: Settings,
  resting: Atmosphere,
): Atmosphere & { velocity: Vector } {
  const { initial, gamma, gasConstant, background } = settings;
  const { temperature, potentialTemperatureAnomaly: warming } = initial;
  const pressure = initial.pressure ?? resting.pressure.add(initial.pressureAnomaly ?? 0);
  let density = initial.density ?? resting.density;
  if (temperature) density = pressure.div(temperature.mul(gasConstant));
  if (warming) {
    const compression = pressure.div(resting.pressure).pow(gamma.reciprocal());
    const swelling = warming.div(potentialTemperatureOf(settings, resting)).add(1);
    density = resting.density.mul(compression).div(swelling);
  }
  const [u, v = 0] = [initial.velocity ?? background.wind ?? 0].flat();
  return { density, pressure, velocity: new Vector(u, v) };
}

/** `resting` is the background's pressure at the side. */
export function supplyOf({ gasConstant }: Settings, imposed: State, resting: Tensor): Supply {
  const { pressureAnomaly, temperature } = imposed;
  return {
    pressure: imposed.pressure ?? pressureAnomaly?.add(resting),
    massesAt:
      temperature && ((pressure) => ({ density: pressure.div(temperature.mul(gasConstant)) })),
  };
}

/** Those of the background are the fixed fields `restingDensity` and `restingPressure`. */
export function quantitiesOf(settings: Settings, law: GasLaw): Record<string, Quantity> {
  const airOf = (at: State): Atmosphere => ({ density: at.density, pressure: law.pressureOf(at) });
  const theta = (at: State): Tensor => potentialTemperatureOf(settings, airOf(at));
  const restingTheta = (at: State): Tensor =>
    potentialTemperatureOf(settings, { density: at.restingDensity, pressure: at.restingPressure });
  return {
    density: { unit: 'kg/m3', of: ({ density }) => density },
    pressure: { unit: 'Pa', of: (at) => law.pressureOf(at) },
    temperature: { unit: 'K', of: (at) => temperatureOf(settings, airOf(at)) },
    u: { unit: 'm/s', of: (at) => velocityOf(at).x },
    ...(law.vector.length > 1 && { v: { unit: 'm/s', of: (at) => velocityOf(at).y } }),
    pressureAnomaly: { unit: 'Pa', of: (at) => law.pressureOf(at).sub(at.restingPressure) },
    potentialTemperature: { unit: 'K', of: theta },
    potentialTemperatureAnomaly: { unit: 'K', of: (at) => theta(at).sub(restingTheta(at)) },
  };
}
