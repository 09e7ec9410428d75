/* What debris flows and flows over steep, eroding terrain share: all but their closures. */
import { semiImplicitEuler, stoppingHeun } from '../../schemes/time-steppers.js';
import { type State, mapValues } from '../../tensor/state.js';
import { TINY, type Tensor, broadcast, scalar } from '../../tensor/tensor.js';
import { compact } from '../../tensor/vector.js';
import { localSettings } from '../local-settings.js';
import type { ModelContext, Step, System } from '../model.js';
import { type Boundary, groupBoundaries } from '../shallow-water/boundaries/group.js';
import { Domain } from '../shallow-water/flow.js';
import {
  CREEPING_SPEED,
  type Drag,
  bedStress,
  frictionDamping,
} from '../shallow-water/friction.js';
import { loadScheme } from '../shallow-water/scheme.js';
import { requireOf } from '../shallow-water/schemes/parts.js';
import { Sources } from '../shallow-water/sources.js';
import { edgeRates, fillingRate, inverseSpacingOf } from '../shallow-water/stability.js';
import { holdStill } from '../shallow-water/stopping.js';
import {
  dischargeOf,
  fastestWave,
  nonNegative,
  ramp,
  safeDepth,
  slowed,
} from '../shallow-water/water.js';
import { ledgersOf } from './accounts.js';
import { type Column, type Material, alongBed, columnOf, slopeOf } from './column.js';
import { initialState } from './initial-state.js';
import { type Readings, mixtureQuantities } from './quantities.js';
import type { MixtureSettings } from './settings.js';
import { spreadAlong, transportRates } from './transport.js';

export interface Closures {
  material: Material;
  /** Whether the slope of the bed enters in full, and not just to first order. */
  isSteep: boolean;
  /** Whether friction can hold a sloping surface. */
  canStop: boolean;
  /** The solid fraction of the bed, if the flow exchanges grains with it. */
  bedFraction?: Tensor;
  /** Bed stress over the mixture's density, for the thickness and a speed along the bed. */
  drag(column: Column, speed: Tensor): Drag;
  /** The fields that change, beside transport and friction, in a step. `fields` has the fixed ones too. */
  exchange?(fields: State, column: Column, dt: Tensor, domain: Domain): State;
  /** Of that exchange, if it limits the step. */
  diffusivity?(column: Column, speed: Tensor): Tensor;
  readings: Readings;
  /** The fields that they need. */
  fixed: State;
}

export async function mixtureSystem(
  settings: MixtureSettings,
  closures: Closures,
  context: ModelContext,
): Promise<System> {
  const { mesh } = context;
  const { material, bedFraction } = closures;
  const { constants } = material;
  const scheme = await loadScheme(settings.scheme, context);
  requireOf(scheme, 'mixture', context);
  const { limiter } = scheme;
  const boundaries = groupBoundaries(settings.boundaries, { law: 'none' }, context);
  const plain = new Domain(mesh, boundaries, constants, { law: 'none' }, scheme);
  const sources = new Sources(settings, plain, context);
  const inverseSpacing = inverseSpacingOf(mesh);
  const onCells = (fields: State): State =>
    mapValues(fields, (field) => broadcast(field, mesh.cellCount));

  const terrainOf = (bed: Tensor): State => {
    if (!closures.isSteep) return { bed };
    const slope = plain.gradient(broadcast(bed, mesh.cellCount));
    const stretch = slope.dot(slope).add(1).sqrt();
    return onCells({
      bed,
      stretch,
      slopeX: slope.x,
      ...(mesh.dimension === 2 && { slopeY: slope.y }),
    });
  };
  const firstTerrain = terrainOf(settings.bed);
  const whole = (state: State): State => ({ ...firstTerrain, ...state });
  const speedOf = (column: Column, fields: State): Tensor =>
    alongBed(column.velocity, slopeOf(fields));

  /** The clear water whose fluxes the mixture's are made from. It feels the same friction slope. */
  const domainFor = (column: Column, fields: State): Domain => {
    const speed = speedOf(column, fields).maximum(CREEPING_SPEED);
    const stress = bedStress(closures.drag(column, speed), column.thickness, speed);
    const f = stress
      .div(speed.square())
      .mul(column.stretch.square())
      .mul(8)
      .add(TINY ** 0.25);
    const scaled = boundaries.map((boundary): Boundary => {
      const given = boundary.condition?.discharge;
      if (!given) return boundary;
      const at = (time: Tensor): Tensor =>
        given.at(time).div(spreadAlong(boundary, column.stretch));
      return { ...boundary, condition: { ...boundary.condition, discharge: { at } } };
    });
    return new Domain(mesh, scaled, constants, { law: 'darcy', f }, scheme);
  };

  const tendency = (state: State, time: Tensor): State => {
    const fields = whole(state);
    const column = columnOf(material, fields);
    const domain = domainFor(column, fields);
    const free = domain.flow(column, fields.bed, time, {});
    const rates = transportRates({
      domain,
      material,
      column,
      limiter,
      flow: closures.canStop ? holdStill(free, constants) : free,
      slope: slopeOf(fields),
      viscosity: settings.viscosity,
      inflowFraction: ({ name = '', edge }) => {
        const given = settings.boundaries[name];
        if (typeof given !== 'object') return undefined;
        return given.solidFraction?.at(time) ?? edge.inside(settings.initial.solidFraction);
      },
    });
    const supply = sources.supply(time);
    return { ...rates, ...supply.gains, volume: rates.volume.add(supply.rise) };
  };

  /** Friction, with the coefficients for the speed at which the step began. */
  const relaxFrom =
    (speed: Tensor) =>
    (moved: State, dt: Tensor): State => {
      const state = { ...moved, volume: nonNegative(moved.volume) };
      const fields = whole(state);
      const column = columnOf(material, fields);
      const thickness = safeDepth(column.thickness, constants);
      const kept = frictionDamping(
        closures.drag(column, speed),
        thickness,
        speedOf(column, fields).mul(thickness),
        dt,
      );
      // A film keeps no more momentum than its speed accounts for.
      const wetShare = ramp(state.volume.mul(constants.thinDepth.reciprocal()));
      return slowed(state, kept.mul(wetShare));
    };

  const stabilityRates = (fields: State, time: Tensor): Step['rates'] => {
    const column = columnOf(material, fields);
    const diffusivity = (closures.diffusivity?.(column, speedOf(column, fields)) ?? scalar(0)).add(
      settings.viscosity ?? 0,
    );
    return {
      cells: fastestWave(column, constants)
        .add(diffusivity.mul(inverseSpacing.mul(2)))
        .mul(inverseSpacing)
        .add(fillingRate(plain, sources.supply(time).rise)),
      edges: edgeRates(plain, domainFor(column, fields).edges(column, fields.bed, time, {})),
      others: [],
    };
  };

  const step: System['step'] = (state, time, phase) => ({
    rates: stabilityRates(whole(state), time),
    advance(dt) {
      const parts = {
        tendency: (now: State, stage: Tensor) =>
          tendency(now, phase === 'run' ? time.add(stage) : time),
        relax: relaxFrom(speedOf(columnOf(material, whole(state)), whole(state))),
      };
      const moved = (limiter ? stoppingHeun : semiImplicitEuler)(parts, state, dt);
      const { bed, ...changed } =
        closures.exchange?.(whole(moved), columnOf(material, whole(moved)), dt, plain) ?? {};
      if (!bed) return { ...moved, ...changed };
      // A bed that is held gives and takes grains, but no volume.
      return phase === 'run'
        ? { ...moved, ...changed, ...terrainOf(bed) }
        : { ...moved, ...changed, volume: moved.volume };
    },
  });

  const local = localSettings(material, 'material');
  const columnAt = (fields: State): Column => columnOf(local.from(fields), fields);
  const quantities = mixtureQuantities(mesh, columnAt, closures.readings);
  return {
    initial: onCells({
      ...initialState(settings, material, firstTerrain, context),
      ...(bedFraction && firstTerrain),
    }),
    fixed: {
      ...(!bedFraction && firstTerrain),
      ...local.fixed,
      ...closures.fixed,
      ...(mesh.width && { width: compact(mesh.width) }),
    },
    slow: Object.keys(firstTerrain),
    positive: 'volume',
    isClosed: boundaries.every(({ condition }) => !condition),
    acceleration: scalar(1),
    cfl: scheme.cfl,
    discontinuity: scheme.discontinuity,
    breakdown: scheme.breakdown,
    step,
    sectionWeight: (fields) =>
      dischargeOf(fields).norm().add(fields.volume.mul(CREEPING_SPEED)).add(TINY),
    quantities,
    columns: Object.keys(quantities).filter((name) => name !== 'discharge'),
    ledgers: ledgersOf(plain, sources, material, bedFraction),
  };
}
