/* The GR4H rainfall-runoff model as ordinary differential equations (Santos, Thirel and Perrin 2018). */
import type { z } from 'zod';
import { type State, zip } from '../../tensor/state.js';
import type { Tensor } from '../../tensor/tensor.js';
import { type Bound, NON_NEGATIVE, constant, series } from '../declare.js';
import { section } from '../section.js';

const positive = { limits: NON_NEGATIVE, positive: true, logarithmic: true };
const filling = { unit: '', limits: [0, 1] } as const;

export const runoffSchema = section({
  area: constant({
    description: 'Area of the catchment',
    unit: 'm2',
    unitPerWidth: 'm',
    ...positive,
  }),
  rain: series({
    description: 'Rain on the catchment',
    unit: 'm/s',
    limits: NON_NEGATIVE,
    plausible: [0, 1e-3],
  }),
  evaporation: series({
    description: 'Potential evaporation',
    unit: 'm/s',
    limits: NON_NEGATIVE,
    plausible: [0, 1e-6],
  }).prefault(0),
  x1: constant({
    description: 'Capacity of the production store',
    unit: 'm',
    ...positive,
    plausible: [0.001, 5],
  }),
  x2: constant({
    description: 'Exchange with groundwater',
    unit: 'm/s',
    plausible: [-1e-5, 1e-5],
  }).prefault(0),
  x3: constant({
    description: 'Capacity of the routing store',
    unit: 'm',
    ...positive,
    plausible: [0.001, 5],
  }),
  x4: constant({
    description: 'Time to the peak of the unit hydrograph',
    unit: 's',
    ...positive,
    plausible: [600, 1e6],
  }),
  productionFilling: constant({
    description: 'How full the production store starts',
    ...filling,
  }).prefault(0.3),
  routingFilling: constant({
    description: 'How full the routing store starts',
    ...filling,
  }).prefault(0.3),
});

export type Runoff = Bound<z.output<typeof runoffSchema>>;

const CASCADE_LENGTH = 11;
const HOUR = 3600;
const PERCOLATION = 4 / 9;
/** The share of the cascade's outflow that passes through the routing store. */
const ROUTED = 0.9;

/** One catchment. Its thirteen stores are scalars of the river's state, and step with it. */
export class Catchment {
  private readonly names: string[];

  constructor(
    private readonly settings: Runoff,
    name: string,
  ) {
    this.names = Array.from(
      { length: CASCADE_LENGTH + 2 },
      (_, store) => `runoff store ${store} of ${name}`,
    );
  }

  get initial(): State {
    const { x1, x3, productionFilling, routingFilling } = this.settings;
    const cascade = this.names.slice(2).map(() => x1.mul(0));
    return zip(this.names, [x1.mul(productionFilling), x3.mul(routingFilling), ...cascade]);
  }

  /** One over the longest step that follows the cascade well. */
  get rate(): Tensor {
    return this.settings.x4.reciprocal().mul(10 * CASCADE_LENGTH);
  }

  flows(state: State, time: Tensor): { discharge: Tensor; tendency: State } {
    const { area, rain, evaporation, x1, x2, x3, x4 } = this.settings;
    const [production, routing, ...cascade] = this.names.map((name) => state[name].maximum(0));
    const [wetness, fullness] = [production.div(x1), routing.div(x3)];
    const netRain = rain.at(time).sub(evaporation.at(time)).maximum(0);
    const netEvaporation = netRain.sub(rain.at(time)).add(evaporation.at(time));

    const overflow = netRain.mul(wetness.square());
    const evaporated = netEvaporation.mul(wetness.mul(2).sub(wetness.square()));
    const percolation = production.mul(wetness.mul(PERCOLATION).pow(4)).div(4 * HOUR);
    const passed = [
      overflow.add(percolation),
      ...cascade.map((store) => store.mul(CASCADE_LENGTH - 1).div(x4)),
    ];
    const delayed = passed[CASCADE_LENGTH];
    const exchange = x2.mul(fullness.pow(3.5));
    const routed = routing.mul(fullness.pow(4)).div(4 * HOUR);
    const direct = delayed
      .mul(1 - ROUTED)
      .add(exchange)
      .maximum(0);
    return {
      discharge: routed.add(direct).mul(area),
      tendency: zip(this.names, [
        netRain.sub(overflow).sub(evaporated).sub(percolation),
        delayed.mul(ROUTED).add(exchange).sub(routed),
        ...cascade.map((_, store) => passed[store].sub(passed[store + 1])),
      ]),
    };
  }
}
