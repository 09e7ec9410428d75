import { stoppingHeun } from '../../schemes/time-steppers.js';
import { where } from '../../tensor/ops.js';
import { type State, mapValues } from '../../tensor/state.js';
import { type Tensor, scalar } from '../../tensor/tensor.js';
import { compact } from '../../tensor/vector.js';
import type { ModelContext, Phase, Step, System } from '../model.js';
import { Catchment } from '../runoff/gr4h.js';
import { ledgersOf, waterGain } from './accounts.js';
import { groupBoundaries } from './boundaries/group.js';
import { Domain, type Flow, boundaryGains } from './flow.js';
import { initialState } from './initial-state.js';
import { flowQuantities, sectionWeight } from './quantities.js';
import { loadScheme } from './scheme.js';
import { requireOf } from './schemes/parts.js';
import { checkSediment } from './sediment/check.js';
import { MobileBed } from './sediment/mobile-bed.js';
import { sedimentQuantities } from './sediment/quantities.js';
import type { Settings } from './settings.js';
import { startsAsSheet } from './sheets.js';
import { Sources } from './sources.js';
import { edgeRates, fillingRate, inverseSpacingOf } from './stability.js';
import { holdStill } from './stopping.js';
import { dischargeOf, fastestWave, nonNegative, safeDepth, slowed, waterOf } from './water.js';

/** Shallow water under a scheme that works face by face. */
export async function buildOnFaces(settings: Settings, context: ModelContext): Promise<System> {
  const { mesh } = context;
  const { friction, sediment, viscosity, gravity } = settings;
  checkSediment(settings, context);
  const constants = { gravity, thinDepth: settings.scheme.thinDepth };
  const scheme = await loadScheme(settings.scheme, context);
  const { limiter } = scheme;
  const canStop = friction.law === 'herschel-bulkley';
  if (sediment) requireOf(scheme, 'sediment', context);
  if (canStop) requireOf(scheme, 'mud', context);
  const boundaries = groupBoundaries(settings.boundaries, friction, context);
  const domain = new Domain(mesh, boundaries, constants, friction, scheme);
  const sources = new Sources(settings, domain, context);
  const isCoupled = settings.scheme.name === 'aroe';
  const mobileBed =
    sediment && new MobileBed(domain, sediment, settings.bed, { limiter, isCoupled });
  const water = initialState(
    { ...settings, bed: mobileBed?.firstBed ?? settings.bed },
    constants,
    context,
  );
  if (
    scheme.missesSheets &&
    friction.law !== 'none' &&
    startsAsSheet(settings, water.depth, domain, context)
  ) {
    context.warn(
      `${scheme.missesSheets}, and so misses the speed of water that is thin beside the fall ` +
        'from cell to cell, as most of it starts here; use hllc, or prebalanced at order 2',
    );
  }
  const drying = scheme.drying?.(water.depth);
  const catchments = Object.fromEntries(
    boundaries.flatMap(({ name = '', condition }) =>
      condition?.runoff ? [[name, new Catchment(condition.runoff, name)]] : [],
    ),
  );
  const stores: State = Object.assign(
    {},
    ...Object.values(catchments).map(({ initial }) => initial),
  );
  const inverseSpacing = inverseSpacingOf(mesh);
  const inverseArea = domain.area.reciprocal();
  const acceleration = sediment?.morphologicalFactor ?? scalar(1);

  const situation = (state: State, time: Tensor): Parameters<Domain['edges']> => {
    const runoff = mapValues(catchments, (catchment) => catchment.flows(state, time).discharge);
    return [waterOf(state, constants), state.bed ?? settings.bed, time, runoff];
  };

  /** A scheme with a predictor takes `state` as the start of its step, and looks `elapsed` ahead. */
  const flowOf = (state: State, time: Tensor, elapsed: Tensor): Flow => {
    const ahead = scheme.predictor?.(domain, elapsed, sources.supply(time).rise);
    const flow = domain.flow(...situation(state, time), ahead);
    return drying?.closed(flow, state.depth) ?? flow;
  };

  const tendency = (state: State, time: Tensor, free: Flow, dt: Tensor, phase: Phase): State => {
    const held = canStop ? holdStill(free, constants) : free;
    const { flow = held, rates } =
      mobileBed?.transport(state, held, time, dt, phase !== 'run') ?? {};
    const mass = ({ flux }: { flux: { mass: Tensor } }): Tensor => flux.mass;
    const momentum = scheme.friction
      .withOutflow(domain.momentumOutflow(flow, viscosity), flow, domain)
      .mul(inverseArea.neg());
    const supply = sources.supply(time);
    const filling = Object.values(catchments).map(
      (catchment) => catchment.flows(state, time).tendency,
    );
    return {
      depth: supply.rise.sub(domain.outflow(flow, mass, mass).mul(inverseArea)),
      qx: momentum.x,
      qy: momentum.y,
      ...boundaryGains(flow, waterGain, mass),
      ...supply.gains,
      ...rates,
      ...(phase === 'run' &&
        mapValues(Object.assign({}, ...filling) as State, (rate) => rate.mul(acceleration))),
    };
  };

  const applyFriction = (state: State, dt: Tensor): State => {
    const depth = safeDepth(state.depth, constants);
    const kept = scheme.friction.kept(friction, depth, dischargeOf(state).norm(), dt, gravity);
    const share = drying ? where(drying.isDry(state.depth), 0, kept) : kept;
    return { ...slowed(state, share), depth: nonNegative(state.depth) };
  };

  /** Round-off must not leave a negative depth, nor a film keep momentum without water. */
  const calmFilms = (state: State): State => {
    const { thinDepth } = constants;
    const depth = nonNegative(state.depth);
    return {
      ...slowed(state, where(depth.greater(thinDepth), 1, depth.mul(thinDepth.reciprocal()))),
      depth,
    };
  };

  const stabilityRates = (state: State, time: Tensor): Step['rates'] => {
    const diffusion = inverseSpacing
      .square()
      .mul(2)
      .mul(viscosity ?? 0);
    return {
      cells: fastestWave(waterOf(state, constants), constants)
        .mul(inverseSpacing)
        .add(diffusion)
        .add(fillingRate(domain, sources.supply(time).rise))
        .add(mobileBed?.stabilityRate(state) ?? 0),
      edges: edgeRates(domain, domain.edges(...situation(state, time))),
      others: Object.values(catchments).map(({ rate }) => rate.mul(acceleration)),
    };
  };

  const step = (state: State, time: Tensor, phase: Phase): Step => ({
    faceFlows: () => flowOf(state, time, scalar(0)),
    rates: stabilityRates(state, time),
    advance(dt) {
      if (phase === 'settling') requireOf(scheme, 'steady', context);
      const clock = (stage: Tensor): Tensor =>
        phase === 'run' ? time.add(stage.mul(acceleration)) : time;
      const parts = {
        tendency: (now: State, stage: Tensor) =>
          tendency(now, clock(stage), flowOf(now, clock(stage), stage), dt, phase),
        relax: applyFriction,
      };
      const usual = phase === 'settling' ? scheme.steadyStepper : scheme.stepper;
      const stepper = canStop && limiter ? stoppingHeun : usual;
      const move = (from: State): State =>
        sources.drain(calmFilms(stepper(parts, from, dt)), time, dt);
      return mobileBed ? mobileBed.advance(state, move, dt, phase) : move(state);
    },
  });

  const extra = mobileBed && sedimentQuantities(mobileBed, mesh);
  return {
    initial: { ...(mobileBed?.completed(water) ?? water), ...stores },
    fixed: {
      ...(!sediment && { bed: settings.bed }),
      ...extra?.fixed,
      ...(mesh.width && { width: compact(mesh.width) }),
    },
    slow: ['bed', 'infiltrated', ...Object.keys(stores)],
    positive: 'depth',
    isClosed: boundaries.every(({ condition }) => !condition),
    acceleration,
    cfl: scheme.cfl,
    discontinuity: scheme.discontinuity,
    breakdown: scheme.breakdown,
    step,
    sectionWeight,
    quantities: { ...flowQuantities(mesh, constants), ...extra?.quantities },
    columns: [
      'bed',
      'depth',
      'level',
      ...['u', 'v'].slice(0, mesh.dimension),
      ...Object.keys(extra?.quantities ?? {}),
    ],
    ledgers: ledgersOf(domain, sources, mobileBed),
  };
}
