/*
 * Finite-difference WENO with Lax-Friedrichs splitting, wave by wave, on the pre-balanced equations
 * (Li, Caleffi and Qi 2015). Flux and source share one bed at each face, which keeps still water still.
 */
import type { Axis } from '../../mesh/axis.js';
import { addN } from '../../tensor/ops.js';
import { scalar, tensor } from '../../tensor/tensor.js';
import {
  type Law,
  type Point,
  prebalanced,
  raised,
  scaled,
  strengthOf,
  sumOf,
  superposed,
  wavesOf,
} from './law.js';
import type { Balance, GridProblem } from './problem.js';
import { TABLEAUX } from './runge-kutta.js';
import {
  type GridScheme,
  type WenoChoice,
  faceWeno,
  methodOfLines,
  pointWindows,
} from './scheme.js';
import { SIDES, WEIGHTINGS, type Weno, upwindOf, weno } from './weno.js';

export interface SplitWenoOptions extends WenoChoice {
  order: number;
  stepper: keyof typeof TABLEAUX;
}

/** `line` has as many ghosts at each end as `halo` says. */
function splitBalance(law: Law, axis: Axis, line: Point, halo: number, options: Weno): Balance {
  const { normal } = axis;
  const around = (point: Point): Point[] => pointWindows(axis, point, 2 * halo);
  const points = around(line);
  const [left, right] = points.slice(halo - 1);
  const [fluxes, levels] = [law.flux(line, normal), raised(law, line)].map(around);
  const cells = pointWindows(axis, line, 2 * halo + 1)[halo];
  const fastest = wavesOf(law, cells, cells, normal).map(({ speed }) => speed.abs().max());

  // At rest the flux follows the bed. Less that part, WENO sees the flow alone, however rough the bed.
  const beds = points.map(({ bed }) => bed ?? scalar(0));
  const [ofLeft, ofRight] = [left, right].map((at) => law.perSlope?.(at, normal));
  const perSlope = scaled(sumOf(ofLeft, ofRight), 0.5);
  const ideal = { ...options, weighting: WEIGHTINGS.linear };
  const bed = addN(SIDES.map((side) => weno(upwindOf(beds, side), ideal))).mul(0.5);
  const balanced = fluxes.map((flux, j) => sumOf(flux, scaled(perSlope, bed.sub(beds[j]))));

  const waves = wavesOf(law, left, right, normal);
  const strengths = waves.map((wave, k) => {
    const carried = balanced.map((flux) => strengthOf(wave, flux));
    const spread = levels.map((level) => strengthOf(wave, level).mul(fastest[k]));
    const parts = SIDES.map((side) => {
      const split = carried.map((flux, j) => flux.add(spread[j].mul(side === 'left' ? 1 : -1)));
      return weno(
        upwindOf(split, side).map((value) => value.mul(0.5)),
        options,
      );
    });
    return addN(parts);
  });
  const slope = axis.differences(bed).mul(tensor(1 / axis.spacing));
  return {
    fluxes: superposed(law, waves, strengths),
    sources: law.perSlope && scaled(law.perSlope(cells, normal), slope),
  };
}

export function splitWeno(problem: GridProblem, options: SplitWenoOptions): GridScheme {
  const law = prebalanced(problem.law);
  const halo = (options.order + 1) / 2;
  return {
    cfl: 0.6,
    gaugeWidth: options.order + 1,
    advance: methodOfLines(problem, TABLEAUX[options.stepper], (cells) =>
      problem.tendency(cells, (axis) =>
        splitBalance(
          law,
          axis,
          problem.extended(cells, axis, halo),
          halo,
          faceWeno(problem, options, cells, axis),
        ),
      ),
    ),
  };
}
