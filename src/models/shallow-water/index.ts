import { where } from '../../tensor/ops.js';
import { type State, mapValues, zip } from '../../tensor/state.js';
import { type Tensor, scalar } from '../../tensor/tensor.js';
import { compact } from '../../tensor/vector.js';
import type { Ledger, ModelContext, Step, System } from '../model.js';
import { groupBoundaries } from './boundaries.js';
import { Domain, type Flow, boundaryGains } from './flow.js';
import { dragOf, frictionDamping } from './friction.js';
import { initialState } from './initial-state.js';
import { concentrationQuantity, flowQuantities } from './quantities.js';
import { DISPLACED_WATER, MobileBed, sedimentGain } from './sediment/mobile-bed.js';
import type { Settings } from './settings.js';
import { dischargeOf, fastestWave, nonNegative, safeDepth, waterOf } from './water.js';

const waterGain = (boundary: string): string => `water through ${boundary}`;

/** The shallow-water equations, over a fixed or a mobile bed. */
export function shallowWater(settings: Settings, context: ModelContext): System {
  const { mesh } = context;
  const { friction, sediment } = settings;
  checkSediment(settings, context);
  const constants = { gravity: settings.gravity, thinDepth: settings.scheme.thinDepth };
  const domain = new Domain(
    mesh,
    groupBoundaries(settings.boundaries, context),
    constants,
    friction,
  );
  const mobileBed =
    sediment && new MobileBed(domain, { sediment, friction, constants }, settings.bed);
  const inverseSpacing = compact(mesh.spacing).reciprocal();
  const inverseArea = domain.area.reciprocal();

  const tendency = (state: State, flow: Flow, time: Tensor, frozen: boolean): State => {
    const mass = ({ flux }: { flux: { mass: Tensor } }): Tensor => flux.mass;
    const momentum = domain.momentumOutflow(flow).mul(inverseArea.neg());
    return {
      depth: domain.outflow(flow, mass, mass).mul(inverseArea.neg()),
      qx: momentum.x,
      qy: momentum.y,
      ...boundaryGains(flow, waterGain, mass),
      ...mobileBed?.tendency(state, flow, time, frozen),
    };
  };

  /** The stiff terms, taken implicitly. */
  const relax = (state: State, dt: Tensor, frozen: boolean): State => {
    const depth = nonNegative(state.depth);
    const safe = safeDepth(depth, constants);
    const drag = dragOf(friction, safe, constants.gravity);
    const wetShare = where(
      depth.greater(constants.thinDepth),
      1,
      depth.mul(constants.thinDepth.reciprocal()),
    );
    const kept = frictionDamping(drag, safe, dischargeOf(state).norm(), dt).mul(wetShare);
    const { x: qx, y: qy } = dischargeOf(state).mul(kept);
    const slowed = { ...state, depth, qx, ...(state.qy && { qy }) };
    return { ...slowed, ...mobileBed?.exchange(slowed, waterOf(slowed, constants), dt, frozen) };
  };

  const step = (state: State, time: Tensor, spinningUp: boolean): Step => {
    const flow = domain.flow(waterOf(state, constants), state.bed ?? settings.bed, time);
    const rates = tendency(state, flow, time, spinningUp);
    const inlets = flow.edges.filter(
      ({ inside, outside, boundary }) => boundary.name && outside !== inside,
    );
    return {
      rates: [
        fastestWave(flow.water, constants).mul(inverseSpacing),
        ...inlets.map((at) =>
          fastestWave(at.outside, constants).mul(at.boundary.edge.inside(inverseSpacing)),
        ),
      ],
      advance: (dt) => {
        const next = relax(
          mapValues(state, (value, name) => value.add(dt.mul(rates[name] ?? 0))),
          dt,
          spinningUp,
        );
        return mobileBed?.displace(state, next) ?? next;
      },
    };
  };

  const openNames = domain.boundaries.flatMap(({ name }) => name ?? []);
  const ledgers: Record<string, Ledger> = {
    water: {
      unit: mesh.dimension === 1 && !mesh.width ? 'm2' : 'm3',
      stored: ({ depth }) => depth.mul(domain.area).sum(),
      gains: zip(openNames, openNames.map(waterGain)),
    },
  };
  if (mobileBed) {
    const bedMass = mobileBed.risePerMass().reciprocal();
    if (sediment.morphologicalFactor) ledgers.water.gains.morphologicalFactor = DISPLACED_WATER;
    ledgers.sediment = {
      unit: mesh.dimension === 1 && !mesh.width ? 'kg/m' : 'kg',
      stored: ({ bed, suspended }) =>
        bed
          .mul(bedMass)
          .add(suspended ?? 0)
          .mul(domain.area)
          .sum(),
      gains: zip(openNames, openNames.map(sedimentGain)),
    };
  }

  const extra = { ...(sediment?.suspended && { concentration: concentrationQuantity(constants) }) };
  return {
    initial: initialState(settings, constants, context),
    fixed: {
      ...(!sediment && { bed: settings.bed }),
      ...(mesh.width && { width: compact(mesh.width) }),
    },
    acceleration: sediment?.morphologicalFactor ?? scalar(1),
    step,
    quantities: { ...flowQuantities(mesh, constants), ...extra },
    columns: [
      'bed',
      'depth',
      'level',
      ...['u', 'v'].slice(0, mesh.dimension),
      ...Object.keys(extra),
    ],
    ledgers,
  };
}

function checkSediment(
  { sediment, friction, boundaries }: Settings,
  { error }: ModelContext,
): void {
  const laws = [sediment?.bedload?.law, sediment?.suspended?.erosion?.law];
  const usesShields = laws.find((law) => law && law !== 'grass' && law !== 'partheniades');
  if (usesShields && !sediment?.diameter)
    throw error(['sediment'], `${usesShields} needs a diameter`);
  const usesStress = laws.find((law) => law && law !== 'grass');
  if (usesStress && friction.law === 'none' && !sediment?.skinFriction) {
    throw error(['sediment'], `${usesStress} needs a bed stress: give friction or skinFriction`);
  }
  for (const [name, condition] of Object.entries(boundaries)) {
    if (typeof condition === 'string') continue;
    for (const [key, load] of [
      ['concentration', 'suspended'],
      ['bedload', 'bedload'],
    ] as const) {
      if (!condition[key] || sediment?.[load]) continue;
      throw error(['boundaries', name, key], `there is no sediment.${load} to carry it`);
    }
  }
}
