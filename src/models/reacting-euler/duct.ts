/* Air in a duct, with every unknown per length: its states, and what can be observed of it. */
import { type Point, scaled } from '../../schemes/grid/law.js';
import type { State } from '../../tensor/state.js';
import type { Tensor } from '../../tensor/tensor.js';
import { type GasLaw, velocityOf } from '../euler/gas-law.js';
import type { Supply } from '../euler/sides.js';
import type { Quantity } from '../model.js';
import { type Conditions, massesAt } from './air.js';
import { equilibriumDissociation, temperatureOf } from './reaction.js';
import type { Settings } from './settings.js';

/** The density and its parts. The air is in equilibrium unless its dissociation is given. */
export function massesIn(
  { chemistry }: Settings,
  area: Tensor,
  gas: Conditions & { dissociation?: Tensor },
): State {
  const split = gas.dissociation ?? (chemistry ? equilibriumDissociation(chemistry, gas) : 0);
  return scaled(massesAt(gas, split), area);
}

/** Air that enters at a given temperature has the initial oxygen fraction, unless that is given too. */
export function supplyOf(settings: Settings, imposed: State, inside: Point): Supply {
  const { area, oxygenFraction } = inside;
  const { temperature } = imposed;
  return {
    pressure: imposed.pressure?.mul(area),
    massesAt:
      temperature &&
      ((force) =>
        massesIn(settings, area, {
          oxygenFraction,
          ...imposed,
          temperature,
          pressure: force.div(area),
        })),
  };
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
