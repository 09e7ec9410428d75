/* Air in a duct, with every unknown per length: its states, and what can be observed of it. */
import { type Point, scaled } from '../../schemes/grid/law.js';
import type { State } from '../../tensor/state.js';
import type { Tensor } from '../../tensor/tensor.js';
import { Vector } from '../../tensor/vector.js';
import { type GasLaw, velocityOf } from '../euler/gas-law.js';
import type { Quantity } from '../model.js';
import { type Conditions, massesAt } from './air.js';
import { equilibriumDissociation, temperatureOf } from './reaction.js';
import type { Settings } from './settings.js';

export function filledWith(
  { chemistry }: Settings,
  law: GasLaw,
  area: Tensor,
  gas: Conditions & { velocity: Tensor; dissociation?: Tensor },
): State {
  const split = gas.dissociation ?? (chemistry ? equilibriumDissociation(chemistry, gas) : 0);
  const masses = scaled(massesAt(gas, split), area);
  return law.stateOf(masses, new Vector(gas.velocity, 0), gas.pressure.mul(area));
}

/**
 * The state beyond a side. With a temperature it is fresh air, of the initial oxygen fraction unless
 * another is imposed. Without one it is the gas that reaches the side, at another pressure or speed.
 */
export function outsideOf(settings: Settings, law: GasLaw, inside: Point, imposed: State): State {
  const { area, oxygenFraction } = inside;
  const own = law.pressureOf(inside).div(area);
  const { pressure = own, u: velocity = velocityOf(inside).x, temperature } = imposed;
  if (temperature) {
    const gas = { oxygenFraction, ...imposed, pressure, temperature, velocity };
    return filledWith(settings, law, area, gas);
  }
  const masses = scaled(law.massesOf(inside), pressure.div(own));
  return law.stateOf(masses, new Vector(velocity, 0), pressure.mul(area));
}

export function quantitiesOf(law: GasLaw): Record<string, Quantity> {
  const density = (of: (at: State) => Tensor): Quantity => ({
    unit: 'kg/m3',
    of: (at) => of(at).div(at.area),
  });
  return {
    area: { unit: 'm2', of: ({ area }) => area },
    density: density((at) => at.density),
    pressure: { unit: 'Pa', of: (at) => law.pressureOf(at).div(at.area) },
    temperature: { unit: 'K', of: (at) => temperatureOf(law, at) },
    u: { unit: 'm/s', of: (at) => velocityOf(at).x },
    mach: { unit: '', of: (at) => velocityOf(at).x.div(law.mediumOf(at).sound) },
    atomicOxygen: density((at) => at.atoms),
    molecularOxygen: density((at) => at.oxygen.sub(at.atoms)),
    nitrogen: density((at) => at.density.sub(at.oxygen)),
    dissociation: { unit: '', of: ({ atoms, oxygen }) => atoms.div(oxygen) },
    massFlow: { unit: 'kg/s', of: ({ mx }) => mx },
  };
}
