import { type State, mapValues } from '../../../tensor/state.js';
import { type Tensor, broadcast, scalar } from '../../../tensor/tensor.js';
import type { Vector } from '../../../tensor/vector.js';
import type { Phase } from '../../model.js';
import type { BoundaryFlow } from '../boundaries/flow.js';
import { affordableFlux, concentrationOnFaces } from '../carried.js';
import { type Domain, type Flow, type InteriorFlow, boundaryGains } from '../flow.js';
import { upwind } from '../riemann/hllc.js';
import { inverseSpacingOf } from '../stability.js';
import { nonNegative, safeDepth } from '../water.js';
import { bedRate } from './bed-waves.js';
import { BedloadFlux, type Method } from './bedload.js';
import { type Bedding, accelerationOf, coverOf, solidShare } from './closures.js';
import { exchange, withinCover } from './exchange.js';
import { Feed } from './feed.js';
import { type Load, lags, loadOf, needsGradients } from './load.js';
import type { Sediment } from './settings.js';
import { slumpingFlux } from './slumping.js';

export const sedimentGain = (boundary: string): string => `sediment through ${boundary}`;

const DISPLACED_WATER = 'water displaced by the accelerated bed';

/** A flux per unit length on every face. */
interface Crossing {
  inner(at: InteriorFlow): Tensor;
  outer(at: BoundaryFlow): Tensor;
}

/**
 * The Exner equation with bedload and slumping, and suspended load that is eroded from the bed and
 * settles on it. The state holds `bed`; `suspended`, a mass per unit area; and `movingLayer`, the
 * top of the bed that a lagging bedload keeps in motion.
 */
export class MobileBed {
  readonly bedding: Bedding;
  readonly firstBed: Tensor;
  private readonly feed: Feed;
  private readonly acceleration: Tensor;

  constructor(
    private readonly domain: Domain,
    private readonly sediment: Sediment,
    bed: Tensor,
    private readonly method: Method,
  ) {
    const { friction, constants } = domain;
    const rock = sediment.filledTo ? bed : sediment.thickness && bed.sub(sediment.thickness);
    this.bedding = { sediment, friction, constants, rock };
    this.firstBed = bed.maximum(sediment.filledTo ?? bed);
    this.feed = new Feed(domain, this.bedding, broadcast(this.firstBed, domain.mesh.cellCount));
    this.acceleration = accelerationOf(this.bedding);
  }

  get waterGains(): Record<string, string> {
    return this.sediment.morphologicalFactor ? { morphologicalFactor: DISPLACED_WATER } : {};
  }

  /** An initial state with the fields that follow from the others. */
  completed(state: State): State {
    const layer = lags(this.bedding) && {
      movingLayer: withinCover(this.bedding, this.load(state).layer!.balanced, state),
    };
    return mapValues(this.recorded({ ...state, ...layer }), (field) =>
      broadcast(field, this.domain.mesh.cellCount),
    );
  }

  /** The bedload as it is observed, as volume of grains. `bedding` goes with the cells of `fields`. */
  bedloadAt(bedding: Bedding, fields: State): Vector {
    const { carrier, rate, supply } = loadOf(bedding, fields, this.domain.gradient);
    return carrier.mul(rate.mul(supply));
  }

  /** What the bed adds to the rate that sets the time step. */
  stabilityRate(state: State): Tensor {
    const load = this.sediment.bedload && this.load(state);
    return bedRate(this.bedding, load, inverseSpacingOf(this.domain.mesh));
  }

  /**
   * Rates of change by transport, and the flow as the moving bed alters it. No cell loses more in
   * `dt` than it has. With `frozen`, the bed stays as it is.
   */
  transport(
    state: State,
    given: Flow,
    time: Tensor,
    dt: Tensor,
    frozen: boolean,
  ): { flow: Flow; rates: State } {
    const { domain, bedding } = this;
    const { bedload, suspended, slumping, density } = this.sediment;
    const solid = solidShare(bedding);
    const rates: Record<string, Tensor> = {};
    const leaving: Crossing['outer'][] = [];
    let flow = given;
    const gain = ({ inner, outer }: Crossing, factor: Tensor): Tensor =>
      domain.outflow(flow, inner, outer).mul(factor.div(domain.area).neg());

    let grains: Crossing = { inner: () => scalar(0), outer: () => scalar(0) };
    if (bedload && (!frozen || lags(bedding))) {
      const method = { ...this.method, isCoupled: this.method.isCoupled && !frozen };
      const fluxes = new BedloadFlux(
        domain,
        bedding,
        method,
        flow.water,
        this.load(state),
        state.movingLayer,
      );
      const crossings = new Map(given.interior.map((at) => [at.face, fluxes.inner(at)]));
      flow = {
        ...given,
        interior: given.interior.map((at) => ({ ...at, flux: crossings.get(at.face)!.flux })),
      };
      grains = {
        inner: ({ face }) => crossings.get(face)!.grains,
        outer: (at) =>
          at.boundary.condition
            ? this.feed.bedload(at, fluxes.leaving(at), state, time)
            : scalar(0),
      };
      if (state.movingLayer) {
        grains = this.within(grains, nonNegative(state.movingLayer).mul(solid), dt);
        rates.movingLayer = gain(grains, solid.reciprocal());
      }
    }
    if (!frozen && (bedload || slumping)) {
      const { inner, outer } = grains;
      const slid = ({ face }: InteriorFlow): Tensor =>
        slumping ? slumpingFlux(slumping, face, state.bed, domain.gradient).mul(solid) : scalar(0);
      const wanted: Crossing = { inner: (at) => inner(at).add(slid(at)), outer };
      const cover = coverOf(bedding, state.bed);
      const moved = cover
        ? this.within(wanted, cover.mul(solid.div(this.acceleration)), dt)
        : wanted;
      rates.bed = gain(moved, this.acceleration.div(solid));
      leaving.push((at) => moved.outer(at).mul(density));
    }
    if (suspended) {
      const load = this.suspendedLoad(state, time);
      rates.suspended = gain(load, scalar(1));
      leaving.push(load.outer);
    }
    const total = (at: BoundaryFlow): Tensor =>
      leaving.reduce((sum, flux) => sum.add(flux(at)), at.flux.mass.mul(0));
    return { flow, rates: { ...rates, ...boundaryGains(flow, sedimentGain, total) } };
  }

  /** One step: `move` for the transport, and the exchange with the bed after it or around it. */
  advance(state: State, move: (state: State) => State, dt: Tensor, phase: Phase): State {
    const frozen = phase !== 'run';
    const half = dt.mul(0.5);
    const exchanged = (from: State, time: Tensor, order: 1 | 2): State =>
      exchange(this.bedding, this.domain.gradient, from, time, { frozen, order });
    // Strang's splitting; but a steady state is free of the step only with backward Euler.
    const after =
      this.method.limiter && phase !== 'settling'
        ? exchanged(move(exchanged(state, half, 2)), half, 2)
        : exchanged(move(state), dt, 1);
    return this.recorded(this.displace(state, after));
  }

  private load(state: State): Load {
    return loadOf(this.bedding, state, this.domain.gradient);
  }

  /** A gauge sees single cells, so a load that depends on neighbours is kept in the state. */
  private recorded(state: State): State {
    if (!needsGradients(this.bedding)) return state;
    const { x, y } = this.bedloadAt(this.bedding, state);
    return { ...state, bedloadX: x, ...(state.qy && { bedloadY: y }) };
  }

  private within({ inner, outer }: Crossing, stock: Tensor, dt: Tensor): Crossing {
    const most = affordableFlux(this.domain, stock, dt);
    return {
      inner: (at) => inner(at).clipByValue(at.face.right(most).neg(), at.face.left(most)),
      outer: (at) =>
        at.boundary.condition ? outer(at).minimum(at.boundary.edge.inside(most)) : scalar(0),
    };
  }

  private suspendedLoad(state: State, time: Tensor): Crossing {
    const { domain, method } = this;
    const concentration = state.suspended.mul(
      safeDepth(state.depth, domain.constants).reciprocal(),
    );
    const sides = concentrationOnFaces(domain, method.limiter, concentration);
    return {
      inner: ({ face, flux }) => upwind(flux.mass, sides(face)[0], sides(face)[1]),
      outer: (at) =>
        upwind(
          at.flux.mass,
          at.boundary.edge.inside(concentration),
          this.feed.concentration(at, state, time),
        ),
    };
  }

  /**
   * An accelerated bed must not lift the surface at its accelerated pace, or it pumps up waves.
   * The excess takes the place of water, which the ledger shows.
   */
  private displace(before: State, after: State): State {
    const { morphologicalFactor } = this.sediment;
    if (!morphologicalFactor) return after;
    const excess = after.bed.sub(before.bed).mul(morphologicalFactor.reciprocal().neg().add(1));
    const half = after.depth.mul(0.5);
    const displaced = excess.clipByValue(half.neg(), half);
    const lost = displaced.mul(this.domain.area).sum();
    const ledger = DISPLACED_WATER in after && {
      [DISPLACED_WATER]: after[DISPLACED_WATER].sub(lost),
    };
    return { ...after, ...ledger, depth: after.depth.sub(displaced) };
  }
}
