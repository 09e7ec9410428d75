import { z } from 'zod';
import { where } from '../../tensor/ops.js';
import { type State, mapValues } from '../../tensor/state.js';
import { TINY, type Tensor, scalar } from '../../tensor/tensor.js';
import { type Bound, NON_NEGATIVE, field, series } from '../declare.js';
import type { ModelContext } from '../model.js';
import { FACTOR } from '../ranges.js';
import { section } from '../section.js';
import type { Domain } from './flow.js';
import { nonNegative, slowed } from './water.js';

export const sourceArea = field({
  description: 'Where: a condition, or weights',
  unit: '',
  limits: NON_NEGATIVE,
  numerical: true,
});

export const sourcesShape = {
  rain: series({
    description: 'Rain on every cell',
    unit: 'm/s',
    limits: NON_NEGATIVE,
    plausible: [0, 1e-3],
  }).optional(),
  infiltration: section({
    rate: field({
      description: 'Rate at which saturated ground takes water',
      unit: 'm/s',
      ...FACTOR,
      plausible: [0, 0.1],
    }),
    suction: field({
      description:
        "Green and Ampt's suction head times moisture deficit; dry ground then takes more",
      unit: 'm',
      ...FACTOR,
    }).optional(),
  }).optional(),
  sources: z
    .record(
      z.string(),
      section({
        discharge: series({
          description: 'Water added; negative to draw it off',
          unit: 'm3/s',
          unitPerWidth: 'm2/s',
        }),
        over: sourceArea,
      }),
    )
    .prefault({}),
};

type Settings = Bound<z.output<z.ZodObject<typeof sourcesShape>>>;

const RAIN = 'water from rain';
const INFILTRATION = 'water from infiltration';
const sourceGain = (name: string): string => `water from source ${name}`;

/** Water that enters or leaves over an area. It arrives at rest, and leaves with its momentum. */
export class Sources {
  /** The scalars of the state that add up each gain, by the ledger's name for it. */
  readonly gains: Record<string, string>;
  /** For each source, the share of its discharge that falls on unit area of each cell. */
  private readonly densities: State;

  constructor(
    private readonly settings: Settings,
    private readonly domain: Pick<Domain, 'mesh' | 'area'>,
    { error }: ModelContext,
  ) {
    this.densities = mapValues(settings.sources, ({ over }, name) => {
      const total = this.integral(over);
      if (total.dataSync()[0] > 0) return over.div(total);
      throw error(['sources', name, 'over'], 'this holds no cell');
    });
    this.gains = {
      ...(settings.rain && { rain: RAIN }),
      ...(settings.infiltration && { infiltration: INFILTRATION }),
      ...Object.fromEntries(
        Object.keys(settings.sources).map((name) => [`sources.${name}`, sourceGain(name)]),
      ),
    };
  }

  /** The rise of the surface per unit time, and the rates of the gains. */
  supply(time: Tensor): { rise: Tensor; gains: State } {
    const { rain, sources } = this.settings;
    let rise = rain?.at(time) ?? scalar(0);
    const gains: Record<string, Tensor> = rain
      ? { [RAIN]: rise.mul(this.integral(scalar(1))) }
      : {};
    for (const [name, { discharge }] of Object.entries(sources)) {
      gains[sourceGain(name)] = discharge.at(time).maximum(0);
      rise = rise.add(gains[sourceGain(name)].mul(this.densities[name]));
    }
    return { rise, gains };
  }

  /** One step of the sinks, each of which takes no more than there is. */
  drain(state: State, time: Tensor, dt: Tensor): State {
    const { infiltration, sources } = this.settings;
    const next = { ...state };
    const remove = (wanted: Tensor, gain: string): Tensor => {
      const removed = wanted.minimum(next.depth);
      next.depth = next.depth.sub(removed);
      if (gain in next) next[gain] = next[gain].sub(this.integral(removed));
      return removed;
    };
    for (const [name, { discharge }] of Object.entries(sources)) {
      remove(
        discharge.at(time).neg().maximum(0).mul(dt).mul(this.densities[name]),
        sourceGain(name),
      );
    }
    if (infiltration) {
      const { rate, suction } = infiltration;
      const removed = remove(
        suction ? greenAmpt(rate.mul(dt), suction, state.infiltrated) : rate.mul(dt),
        INFILTRATION,
      );
      if (suction) next.infiltrated = state.infiltrated.add(removed);
    }
    if (next.depth === state.depth) return state;
    const isWet = state.depth.greater(TINY ** 0.5);
    const kept = where(isWet, next.depth.div(where(isWet, state.depth, 1)), 0);
    return slowed(next, kept);
  }

  private integral(perArea: Tensor): Tensor {
    const { area, mesh } = this.domain;
    const amounts = perArea.mul(area);
    return amounts.size === 1 ? amounts.mul(mesh.cellCount) : amounts.sum();
  }
}

/** The depth d taken in a step, from d = saturated (1 + suction / (soaked + d/2)). */
function greenAmpt(saturated: Tensor, suction: Tensor, soaked: Tensor): Tensor {
  const lead = soaked.sub(saturated.mul(0.5));
  return nonNegative(
    lead
      .square()
      .add(saturated.mul(soaked.add(suction)).mul(2))
      .sqrt()
      .sub(lead),
  );
}
