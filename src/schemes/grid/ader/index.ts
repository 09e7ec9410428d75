/* Finite volumes of any odd order in space and time, in one stage (Navas-Montilla 2015, eq. 5.111). */
import type { Axis } from '../../../mesh/axis.js';
import { type State, mapValues } from '../../../tensor/state.js';
import { type Tensor, broadcast, tensor } from '../../../tensor/tensor.js';
import { type Keeps, keepsFlows, steadilyExtended } from '../equilibria.js';
import { Border } from '../ghosts.js';
import { type Point, scaled, sumOf } from '../law.js';
import { gaussRule } from '../polynomials.js';
import type { Balance, GridProblem } from '../problem.js';
import { movedBy } from '../runge-kutta.js';
import type { Clock, GridScheme, WenoChoice } from '../scheme.js';
import { augmentedRoe } from './augmented-roe.js';
import { Predictor, type Trace, forcingOf } from './predictor.js';
import { profilesOf } from './profiles.js';

export interface AderOptions extends WenoChoice {
  keeps: Keeps;
  order: number;
}

/** The mean flux through a side that imposes a state, by a Gauss rule in time. */
function imposedFlux(
  { law }: GridProblem,
  border: Border,
  predictor: Predictor,
  order: number,
  clock: Clock,
): State | undefined {
  const { end, axis, outward } = border;
  if (end.kind !== 'imposed') return undefined;
  const { places, weights } = gaussRule((order + 1) / 2);
  const fluxes = places.map((place, k) => {
    const reaching = border.cell(predictor.at(outward / 2, place + 0.5), 1);
    const inside = { ...reaching, time: clock(place + 0.5) };
    const flux =
      end.flux?.(inside) ?? law.flux(sumOf(inside, border.mismatch(inside)), axis.normal);
    return scaled(flux, weights[k]);
  });
  return sumOf(...fluxes);
}

/** The flux alone imposes a state. Ghosts would too, but over a face bed that is not quite the same. */
function unforced({ setup }: GridProblem, border: Border): Border {
  const { end, axis, side } = border;
  if (end.kind !== 'imposed') return border;
  return new Border({ kind: 'held', cells: 0 }, axis, side, setup);
}

/** A value for each cell, and for one ghost at each end. */
function withGhosts(axis: Axis, values: Tensor): Tensor {
  if (axis.isPeriodic) return axis.wrapped(values, 1);
  return axis.joined(axis.inward(values, 0, 1), values, axis.inward(values, 1, 1));
}

function stepBalance(
  problem: GridProblem,
  cells: Point,
  { dt, clock, withFlows }: { dt: Tensor; clock: Clock; withFlows: boolean },
  options: AderOptions,
): Balance {
  const { law, axes } = problem;
  const [axis] = axes;
  const { count, normal, spacing } = axis;
  const { order } = options;
  const halo = (order + 1) / 2;
  const borders = problem.bordersOf(axis);
  const line = withFlows
    ? steadilyExtended(
        problem,
        cells,
        axis,
        halo,
        borders.map((border) => unforced(problem, border)),
      )
    : problem.extended(cells, axis, halo);
  const { profiles, flows } = profilesOf(problem, line, options, withFlows);
  const predictor = new Predictor(problem, profiles, flows, {
    order,
    dt: withGhosts(axis, dt),
    onClock: withGhosts(axis, clock(1).sub(clock(0))),
  });

  const [left, right] = [0.5, -0.5].map((face, first): Trace => {
    const { start, mean, flux } = predictor.traceAt(face);
    const atFaces = (state: State): State =>
      mapValues(state, (values) => axis.part(values, first, count + 1));
    return { start: atFaces(start), mean: atFaces(mean), flux: atFaces(flux) };
  });
  const { flux, thrust } = augmentedRoe(law, left, right, normal);
  const [before, after] = borders.map((border) =>
    imposedFlux(problem, border, predictor, order, clock),
  );
  /** The values at the faces, but for those that are given at the ends. */
  const withEnds = (values: Tensor, first?: Tensor, last?: Tensor): Tensor => {
    const [starts, ends] = [first, last].map((end) => (end ? [end] : []));
    const length = count + 1 - starts.length - ends.length;
    return axis.joined(
      starts,
      axis.part(broadcast(values, count + 1), starts.length, length),
      ends,
    );
  };
  const inCells = predictor.meanSource();
  return {
    fluxes: mapValues(flux, (values, name) => withEnds(values, before?.[name], after?.[name])),
    sources: mapValues(thrust, (values, name) => {
      const behind = axis.part(withEnds(values, before?.[name].mul(0)), 0, count);
      return behind.mul(tensor(1 / spacing)).add(axis.part(inCells[name], 1, count));
    }),
  };
}

export function ader(problem: GridProblem, options: AderOptions): GridScheme {
  const { law, axes, setup } = problem;
  if (axes.length > 1) throw setup.refuse('ader is for 1D; weno5 runs in 2D');
  if (!law.waves) throw setup.refuse('ader needs the waves of the law; weno5 does not');
  const withFlows = keepsFlows(problem, 'ader', options.keeps);
  return {
    cfl: 0.8,
    gaugeWidth: options.order + 1,
    advance(state, dt, clock) {
      // Rain and the like count at the middle of the step.
      const middle = clock(0.5);
      const forcing = setup.forcing?.(middle) ?? {};
      const forced = law.unknowns.flatMap((name) =>
        forcing[name] ? [[forcingOf(name), forcing[name]] as const] : [],
      );
      const cells = { ...problem.pointOf(state, clock(0)), ...Object.fromEntries(forced) };
      const balance = stepBalance(problem, cells, { dt, clock, withFlows }, options);
      const rates = problem.tendency({ ...cells, time: middle }, () => balance, {});
      return movedBy(state, [rates], [1], dt);
    },
  };
}
