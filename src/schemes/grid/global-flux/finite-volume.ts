/* Finite volumes on a global flux (Ciallella, Torlo and Ricchiuto 2022). */
import { type State, mapValues } from '../../../tensor/state.js';
import { type Tensor, broadcast, tensor } from '../../../tensor/tensor.js';
import { type Point, eachUnknown, raised, scaled, sumOf } from '../law.js';
import {
  derivativeOf,
  gaussRule,
  lagrangeBasis,
  valueOf,
  weighted,
  weightedChange,
} from '../polynomials.js';
import type { GridProblem } from '../problem.js';
import { type StepperName, tableauOf } from '../runge-kutta.js';
import { type GridScheme, type WenoChoice, methodOfLines, wenoOf } from '../scheme.js';
import { weno } from '../weno.js';
import { type GlobalFlux, globalBalance, refuseUnfit } from './upwind.js';

export interface FiniteVolumeOptions extends WenoChoice {
  order: number;
  stepper: StepperName;
}

/**
 * The mean of G in each cell, by a Gauss rule of an even number of points, at which WENO's ideal
 * weights are positive. It integrates depth times bed slope exactly, so still water stays still.
 */
function meanFlux(problem: GridProblem, cells: Point, options: FiniteVolumeOptions): GlobalFlux {
  const {
    law,
    axes: [axis],
  } = problem;
  const { order } = options;
  const { places, weights } = gaussRule(order - 1);
  const line = raised(law, problem.extended(cells, axis, (order - 1) / 2));
  const points = places.map((place) => {
    const values = mapValues(line, (values, name) => {
      const typical = problem.setup.scales.values[name] ?? problem.typical.value;
      return values.size === 1
        ? values
        : weno(axis.windows(values, order), wenoOf(options, typical), place);
    });
    return raised(law, values, -1);
  });
  const basis = lagrangeBasis(places);
  const beds = points.map(({ bed }) => bed);
  const sources = points.map((at, q) => {
    const slopes = basis.map((each) => valueOf(derivativeOf(each), places[q]));
    const ofBed =
      law.perSlope && scaled(law.perSlope(at, axis.normal), weightedChange(beds, slopes, beds[0]));
    return sumOf(ofBed, law.source && scaled(law.source(at), tensor(axis.spacing)));
  });
  const sum = (terms: readonly State[], by: readonly number[]): State =>
    eachUnknown(law, (name) =>
      terms[0][name]
        ? weighted(
            terms.map((term) => term[name]),
            by,
          )
        : 0,
    );

  // Each cell with the next; where the bed steps between them, the step is a source too.
  const pair = (values: Tensor, next: number): Tensor => {
    const all = broadcast(values, axis.count);
    return axis.isPeriodic
      ? axis.part(axis.wrapped(all, 1), 1 + next, axis.count)
      : axis.part(all, next, axis.count - 1);
  };
  const [behind, ahead] = [0.5, -0.5].map((face, next) =>
    mapValues(points[0], (first, name) => {
      const shares = basis.map((each) => valueOf(each, face));
      return pair(
        first.add(
          weightedChange(
            points.map((at) => at[name]),
            shares,
            first,
          ),
        ),
        next,
      );
    }),
  );
  const step =
    law.perSlope &&
    scaled(
      sumOf(law.perSlope(behind, axis.normal), law.perSlope(ahead, axis.normal)),
      ahead.bed.sub(behind.bed).mul(0.5),
    );
  const fluxes = points.map((at) => law.flux(at, axis.normal));
  return {
    own: sumOf(
      sum(fluxes, weights),
      sum(
        sources,
        weights.map((weight, q) => weight * (places[q] - 0.5)),
      ),
    ),
    integrals: sumOf(
      mapValues(sum(sources, weights), (total) => pair(total, 0)),
      step,
    ),
  };
}

export function finiteVolumeGlobalFlux(
  problem: GridProblem,
  options: FiniteVolumeOptions,
): GridScheme {
  refuseUnfit(problem, 'global-flux-fv', options.order + 1);
  const { order, stepper } = options;
  const tendency = (cells: Point): State =>
    problem.tendency(
      cells,
      () => globalBalance(problem, cells, meanFlux(problem, cells, options), options),
      {},
    );
  return {
    cfl: 0.6,
    gaugeWidth: order + 1,
    advance(state, dt, clock) {
      // Cells have steps of their own only on the way to a steady state, where order is wasted.
      const tableau = tableauOf(dt.size > 1 ? 'ssp-rk3' : stepper, order);
      return methodOfLines(problem, tableau, tendency)(state, dt, clock);
    },
  };
}
