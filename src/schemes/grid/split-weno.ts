/*
 * Finite-difference WENO with Lax-Friedrichs splitting, wave by wave. The bed is differenced with
 * the weights of the flux, which keeps still water still (Li, Caleffi and Qi 2015).
 */
import type { Axis } from '../../mesh/axis.js';
import { type Tensor, tensor } from '../../tensor/tensor.js';
import {
  type Law,
  type Point,
  eachUnknown,
  prebalanced,
  raised,
  scaled,
  strengthOf,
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
import { type Weno, upwindOf, wenoFor } from './weno.js';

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
  const beds = points.map(({ bed }) => bed);
  const cells = pointWindows(axis, line, 2 * halo + 1)[halo];
  const fastest = wavesOf(law, cells, cells, normal).map(({ speed }) => speed.abs().max());

  const waves = wavesOf(law, left, right, normal);
  const parts = waves.map((wave, k) => {
    const carried = fluxes.map((flux) => strengthOf(wave, flux));
    const spread = levels.map((level) => strengthOf(wave, level).mul(fastest[k]));
    const [forward, backward] = (['left', 'right'] as const).map((side) => {
      const split = carried.map((flux, j) => flux.add(spread[j].mul(side === 'left' ? 1 : -1)));
      const stencil = upwindOf(split, side).map((value) => value.mul(0.5));
      const reconstruct = wenoFor(stencil, options);
      return { flux: reconstruct(stencil), bed: (): Tensor => reconstruct(upwindOf(beds, side)) };
    });
    return {
      flux: forward.flux.add(backward.flux),
      bed: law.perSlope && forward.bed().add(backward.bed()).mul(0.5),
    };
  });
  if (!law.perSlope)
    return {
      fluxes: superposed(
        law,
        waves,
        parts.map(({ flux }) => flux),
      ),
    };

  // Each wave sees a bed of its own. What differs between them goes in the flux, so mass is kept.
  const bed = parts[0].bed!.add(parts.at(-1)!.bed!).mul(0.5);
  const [ofLeft, ofRight] = [left, right].map((at) => law.perSlope!(at, normal));
  const perSlope = eachUnknown(law, (name) => ofLeft[name]?.add(ofRight[name]).mul(0.5) ?? 0);
  const strengths = parts.map((part, k) =>
    part.flux.sub(strengthOf(waves[k], perSlope).mul(part.bed!.sub(bed))),
  );
  const slope = axis.differences(bed).mul(tensor(1 / axis.spacing));
  return {
    fluxes: superposed(law, waves, strengths),
    sources: scaled(law.perSlope(cells, normal), slope),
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
