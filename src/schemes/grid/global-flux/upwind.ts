/*
 * Upwind WENO on the global flux G = F - ∫ source, which is constant in any steady flow. Only the
 * steps of G from cell to cell are formed, so there is no running sum to lose digits in.
 */
import { addN } from '../../../tensor/ops.js';
import { type State, mapValues } from '../../../tensor/state.js';
import { type Tensor, broadcast, scalar, tensor } from '../../../tensor/tensor.js';
import { EXTRAPOLATION_REACH, extrapolation } from '../extrapolation.js';
import type { Border } from '../ghosts.js';
import {
  type Law,
  type Point,
  type Wave,
  differenceOf,
  eachUnknown,
  raised,
  scaled,
  strengthOf,
  sumOf,
  superposed,
} from '../law.js';
import { range, weighted } from '../polynomials.js';
import type { Balance, GridProblem } from '../problem.js';
import { type WenoChoice, faceWeno, pointWindows } from '../scheme.js';
import { SIDES, upwindOf, weno } from '../weno.js';

export interface GlobalFlux {
  /** In each cell: G, but for the integral of the source up to some point of that cell. */
  own: State;
  /** That integral from each cell to the next; on a periodic axis, from the last to the first too. */
  integrals: State;
}

/** As shares of the typical speed: a wave that is split between the sides, and a fan that is a jump. */
const SLOW_WAVE = 0.02;
const WIDE_FAN = 0.02;

export function refuseUnfit(
  { law, axes, setup }: GridProblem,
  name: string,
  fewestCells: number,
): void {
  if (axes.length > 1) throw setup.refuse(`${name} is for 1D; weno5 runs in 2D`);
  if (!law.waves) throw setup.refuse(`${name} needs the waves of the law; weno5 does not`);
  if (axes[0].count < fewestCells)
    throw setup.refuse(`${name} needs at least ${fewestCells} cells`);
}

/** Sums that start at zero. */
function runningSums(steps: readonly Tensor[]): Tensor[] {
  return range(0, steps.length + 1).map((count) => addN(steps.slice(0, count)));
}

/** G in the first ghost less G in the last cell. It draws an open side towards uniform flow. */
function stepToGhost(law: Law, border: Border, cells: Point): State {
  const { normal, spacing } = border.axis;
  const ends = [border.cell(cells), ...border.ghosts(cells, 1)];
  const [last, ghost] = ends;
  const sources = ends.flatMap((at) => [
    law.perSlope && scaled(law.perSlope(at, normal), ghost.bed.sub(last.bed)),
    law.source && scaled(law.source(at), tensor(border.outward * spacing)),
  ]);
  const change = differenceOf(law.flux(ghost, normal), law.flux(last, normal));
  return sumOf(change, scaled(sumOf(...sources), -0.5));
}

/** The steps of G along the axis at a side's face and beyond it, listed outward. */
function stepsBeyond(
  problem: GridProblem,
  border: Border,
  cells: Point,
  own: State,
  steps: State,
  count: number,
): Record<string, Tensor[]> {
  const { law } = problem;
  const { axis, side, outward, end } = border;
  if (end.kind === 'wall') {
    return mapValues(steps, (values, name) => {
      const isEven = name === law.vector![0];
      const across = isEven ? scalar(0) : axis.inward(own[name], side, 1)[0].mul(-2 * outward);
      return [
        across,
        ...axis.inward(values, side, count - 1).map((step) => step.mul(isEven ? -1 : 1)),
      ];
    });
  }
  const curves = mapValues(steps, (values) => {
    const inward = axis
      .inward(values, side, EXTRAPOLATION_REACH - 1)
      .map((step) => step.mul(-outward));
    return extrapolation(runningSums(inward), border.trust(cells));
  });
  const inside = border.reaching(cells);
  const imposed = differenceOf(
    law.flux(sumOf(inside, border.ghostShift(inside)), axis.normal),
    law.flux(inside, axis.normal),
  );
  const share = end.kind === 'open' ? border.leaving(border.cell(cells)) : 1;
  const drift = end.kind === 'open' ? stepToGhost(law, border, cells) : {};
  return mapValues(curves, (curve, name) => {
    const ghosts = range(1, count).map((k) => {
      const plain = scalar(drift[name] ?? 0).mul(k);
      return plain.add(curve(k).sub(plain).mul(share)).add(imposed[name]);
    });
    return ghosts.map((ghost, k) => ghost.sub(ghosts[k - 1] ?? 0).mul(outward));
  });
}

/** A viscosity that breaks up a jump where a wave's speed rises through zero. */
function fanViscosity(left: Wave, right: Wave, typicalSpeed: number): Tensor {
  const width = right.speed
    .sub(left.speed)
    .mul(tensor(1 / (WIDE_FAN * typicalSpeed)))
    .pow(4);
  return left.speed
    .neg()
    .minimum(right.speed)
    .maximum(0)
    .mul(width.div(width.add(1)));
}

export function globalBalance(
  problem: GridProblem,
  cells: Point,
  flux: GlobalFlux,
  choice: WenoChoice & { order: number },
): Balance {
  const {
    law,
    axes: [axis],
    setup: { scales },
  } = problem;
  const { count, normal, isPeriodic } = axis;
  const halo = (choice.order + 1) / 2;
  const options = faceWeno(problem, choice, cells, axis);
  const own = mapValues(flux.own, (values) => broadcast(values, count));
  const integrals = eachUnknown(law, (name) =>
    broadcast(flux.integrals[name] ?? 0, isPeriodic ? count : count - 1),
  );
  const steps = mapValues(own, (values, name) => {
    const line = isPeriodic ? axis.part(axis.wrapped(values, 1), 1, count + 1) : values;
    return axis.differences(line).sub(integrals[name]);
  });
  const beyond = problem
    .bordersOf(axis)
    .map((border) => stepsBeyond(problem, border, cells, own, steps, halo));
  const allSteps = mapValues(steps, (values, name) =>
    isPeriodic
      ? axis.part(axis.wrapped(values, halo), 0, count + 2 * halo - 1)
      : axis.joined(beyond[0][name], values, beyond[1][name]),
  );
  const around = pointWindows(axis, allSteps, 2 * halo - 1);

  const line = problem.extended(cells, axis, 2);
  const [, left, right] = pointWindows(axis, line, 4);
  const [ofLeft, waves, ofRight] = [
    [left, left],
    [left, right],
    [right, right],
  ].map(([a, b]) => law.waves!(a, b, normal));
  // What the change across a face has beyond the changes beside it: none, if the fan is smooth.
  const jump = eachUnknown(law, (name) =>
    weighted(axis.windows(raised(law, line)[name], 4), [1 / 4, -3 / 4, 3 / 4, -1 / 4]),
  );
  const slow = tensor((SLOW_WAVE * scales.speed) ** 2);
  const strengths = waves.map((wave, k) => {
    // G in the cells around each face, from its value in the cell on the left.
    const parts = around.map((step) => strengthOf(wave, step));
    const behind = runningSums(parts.slice(0, halo - 1).toReversed())
      .slice(1)
      .map((sum) => sum.neg());
    const values = [...behind.toReversed(), ...runningSums(parts.slice(halo - 1))];
    const [forward, backward] = SIDES.map((side) => weno(upwindOf(values, side), options));
    const sign = wave.speed.div(wave.speed.pow(4).add(slow.square()).sqrt().sqrt());
    const viscosity = fanViscosity(ofLeft[k], ofRight[k], scales.speed);
    return forward
      .add(backward)
      .add(forward.sub(backward).mul(sign))
      .sub(viscosity.mul(strengthOf(wave, jump)))
      .mul(0.5);
  });
  const changes = superposed(law, waves, strengths);

  const before = (values: Tensor, first: Tensor): Tensor =>
    isPeriodic
      ? axis.part(axis.wrapped(values, 1), 0, values.size + 1)
      : axis.joined([first], values, []);
  return {
    fluxes: mapValues(own, (values, name) => {
      const ghost = axis.part(values, 0, 1).sub(beyond[0]?.[name][0] ?? 0);
      return before(values, ghost).add(changes[name]);
    }),
    sources: mapValues(integrals, (values) =>
      axis.part(before(values, scalar(0)), 0, count).mul(tensor(1 / axis.spacing)),
    ),
  };
}
