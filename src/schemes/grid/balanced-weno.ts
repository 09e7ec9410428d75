/*
 * Finite-difference WENO on the deviation from a steady state through each cell (Parés and
 * Parés-Pulido 2020, eq. 22), with global Lax-Friedrichs splitting. Each face has two fluxes.
 */
import type { Axis } from '../../mesh/axis.js';
import { addN, where } from '../../tensor/ops.js';
import type { State } from '../../tensor/state.js';
import { type Operand, type Tensor, broadcast, scalar, tensor } from '../../tensor/tensor.js';
import { isZero } from '../../tensor/vector.js';
import { minmod } from '../minmod.js';
import {
  type Keeps,
  type SteadyLaw,
  blendOf,
  keepsFlows,
  steadilyExtended,
  unknownsOf,
  withRest,
} from './equilibria.js';
import { type Law, type Point, differenceOf, eachUnknown, scaled, sumOf } from './law.js';
import { cellBasis, weightedChange } from './polynomials.js';
import type { Balance, GridProblem } from './problem.js';
import { TABLEAUX } from './runge-kutta.js';
import {
  type GridScheme,
  type WenoChoice,
  faceWeno,
  methodOfLines,
  pointWindows,
} from './scheme.js';
import { upwindOf, weno } from './weno.js';

export interface BalancedWenoOptions extends WenoChoice {
  keeps: Keeps;
  order: number;
  stepper: keyof typeof TABLEAUX;
}

/** At each face, the mean of what the cells on its two sides make of it. */
function shared(axis: Axis, behind: Tensor, ahead: Tensor): Tensor {
  const [starts, ends] = [behind, ahead].map((each) => broadcast(each, axis.count * axis.lines));
  const [first, last] = [axis.inward(starts, 0, 1), axis.inward(ends, 1, 1)];
  const fromLeft = axis.joined(axis.isPeriodic ? last : first, ends, []);
  const fromRight = axis.joined([], starts, axis.isPeriodic ? first : last);
  return fromLeft.add(fromRight).mul(0.5);
}

/**
 * NaN beside an abrupt step whose face is partly dry, where the state of rest counts for most.
 * That state has no meaning there, and the run had better break down than drain the brink.
 */
function freeFall({ onBed, vector }: Law, around: Point[], restShare: Tensor): Operand {
  if (!onBed || !vector || around[0].bed.size === 1) return 0;
  const middle = around.length >> 1;
  const [behind, rise, ahead] = [-1, 0, 1].map((k) =>
    around[middle + k + 1].bed.sub(around[middle + k].bed),
  );
  const step = rise.sub(minmod(rise, behind.add(ahead).mul(0.5)));
  const bare = step.sub(around[middle][onBed]).maximum(step.add(around[middle + 1][onBed]).neg());
  return where(bare.minimum(restShare.sub(0.5)).greater(0), tensor(NaN), 0);
}

function deviationBalance(
  problem: GridProblem,
  cells: Point,
  axis: Axis,
  options: BalancedWenoOptions,
  withFlows: boolean,
): Balance {
  const law: SteadyLaw = problem.law;
  const { normal, spacing } = axis;
  const { values } = problem.setup.scales;
  const halo = (options.order + 1) / 2;
  const line = withFlows
    ? steadilyExtended(problem, cells, axis, halo)
    : problem.extended(cells, axis, halo);
  const [around, fluxes] = [line, law.flux(line, normal)].map((each) =>
    pointWindows(axis, each, 2 * halo + 1),
  );
  const own = around[halo];
  const beds = around.map(({ bed }) => bed ?? scalar(0));
  const flows = withFlows ? law.steadyFlows!(own, beds, around) : [];
  const equilibria = withRest(law, flows, own, beds);
  const steadyFluxes = beds.map((_, j) => blendOf(equilibria, j, (at) => law.flux(at, normal)));

  const fastest = law.fastest(cells, normal).max();
  const [forward, backward] = [1, -1].map((way) =>
    around.map((at, j) => {
      const steady = blendOf(equilibria, j, (each) => unknownsOf(law, each));
      const spread = scaled(differenceOf(unknownsOf(law, at), steady), fastest.mul(way));
      return scaled(sumOf(differenceOf(fluxes[j], steadyFluxes[j]), spread), 0.5);
    }),
  );
  const { weighting, epsilon } = faceWeno(problem, options, cells, axis);
  const [behind, ahead] = [0, 1].map((face) =>
    eachUnknown(law, (name) => {
      const size = tensor((values[name] / problem.typical.value) ** 2);
      const choice = { weighting, epsilon: axis.part(scalar(epsilon), face, axis.count).mul(size) };
      const part = (split: State[], side: 'left' | 'right'): Tensor => {
        const stencil = split.slice(face, face + 2 * halo).map((each) => each[name]);
        return weno(upwindOf(stencil, side), choice);
      };
      return part(forward, 'left').add(part(backward, 'right'));
    }),
  );

  // An equilibrium that misses the cell's own state leaves some of the source over (eq. 31).
  const perSlope = (at: Point): State => unknownsOf(law, law.perSlope?.(at, normal) ?? {});
  const leftOver = differenceOf(perSlope(own), blendOf(equilibria, halo, perSlope));
  const slopes = cellBasis(-halo, 2 * halo + 1, 'points').map(([, slope]) => slope);
  const rise = weightedChange(beds, slopes, beds[halo]);

  const restShare = addN(flows.map(({ share }) => share))
    .neg()
    .add(1);
  // Where the bed is no source, an equilibrium's flux is uniform, and one flux can serve both cells.
  const isConserved = (name: string): boolean => isZero(perSlope(own)[name]);
  return {
    fluxes: eachUnknown(law, (name) => {
      if (!isConserved(name)) return 0;
      const base = steadyFluxes[halo][name] ?? 0;
      return shared(axis, behind[name].add(base), ahead[name].add(base));
    }),
    sources: eachUnknown(law, (name) => {
      if (isConserved(name)) return 0;
      const net = behind[name].sub(ahead[name]).add(leftOver[name].mul(rise));
      return net.mul(tensor(1 / spacing)).add(freeFall(law, around, restShare));
    }),
  };
}

export function balancedWeno(problem: GridProblem, options: BalancedWenoOptions): GridScheme {
  const { law, axes, setup } = problem;
  const withFlows = keepsFlows(problem, 'weno-balanced', options.keeps);
  if (options.keeps === 'rest' && law.perSlope && !law.onBed)
    throw setup.refuse('this law has no level state of rest; use keeps: all, or weno5', 'keeps');
  return {
    cfl: 0.5,
    gaugeWidth: options.order + 1,
    discontinuity: withFlows ? (law as SteadyLaw).steadyJumps : undefined,
    // The splitting spreads every cell at the speed of the fastest, so none can take a longer step.
    rate: (cells) =>
      addN([
        ...axes.map(({ normal, spacing }) =>
          law
            .fastest(cells, normal)
            .max()
            .mul(tensor(1 / spacing)),
        ),
        law.stiffness?.(cells).mul(0.5) ?? 0,
      ]),
    advance: methodOfLines(problem, TABLEAUX[options.stepper], (cells) =>
      problem.tendency(cells, (axis) => deviationBalance(problem, cells, axis, options, withFlows)),
    ),
  };
}
