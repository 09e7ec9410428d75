/* A balance law as schemes see it: U_t + div F(U) = S(U) · grad(bed) + s(U). */
import { addN } from '../../tensor/ops.js';
import { type State, mapValues } from '../../tensor/state.js';
import { type Operand, type Tensor, scalar } from '../../tensor/tensor.js';
import type { Vector } from '../../tensor/vector.js';

/** The unknowns and the coefficients at some places, with `x`, `y` and `time`. */
export type Point = State;

/** One family of waves of the law, linearised between two states. */
export interface Wave {
  speed: Tensor;
  /** The left eigenvector. An unknown that is left out counts as zero, here and below. */
  measure: State;
  /** The right eigenvector. */
  shape: State;
}

export interface Law {
  unknowns: readonly string[];
  /** The two unknowns that are a vector's x and y. A wall reflects them. */
  vector?: readonly string[];
  flux(at: Point, normal: Vector): State;
  /** S: what multiplies the slope of the coefficient `bed` along the normal. */
  perSlope?(at: Point, normal: Vector): State;
  /** s. */
  source?(at: Point): State;
  /** How fast s damps a change, in 1/s. It shortens the step of an explicit scheme. */
  stiffness?(at: Point): Tensor;
  fastest(at: Point, normal: Vector): Tensor;
  /** From the slowest to the fastest. Without them, a scheme treats each unknown by itself. */
  waves?(left: Point, right: Point, normal: Vector): Wave[];
  /** The share of the fastest speed below which a wave only partly counts as crossing a side. */
  slowWave?: number;
  /** The unknown that is level at rest once the bed is added to it, as a depth is. */
  onBed?: string;
  /**
   * In place of `onBed`: any values that are level at rest, and the way back from them. Each takes
   * the name of one unknown, and is about as large.
   */
  levels?: { of(at: Point): State; toUnknowns(levels: Point): State };
}

export function strengthOf({ measure }: Wave, change: State): Tensor {
  return addN(Object.entries(measure).map(([name, part]) => part.mul(change[name] ?? 0)));
}

/** The sum of waves of these strengths. */
export function superposed(law: Law, waves: readonly Wave[], strengths: readonly Tensor[]): State {
  return eachUnknown(law, (name) =>
    addN(waves.map(({ shape }, k) => strengths[k].mul(shape[name] ?? 0))),
  );
}

export function eachUnknown(law: Law, value: (name: string) => Operand): State {
  return Object.fromEntries(law.unknowns.map((name) => [name, scalar(value(name))]));
}

export function sumOf(...states: (State | undefined)[]): State {
  const total: Record<string, Tensor> = {};
  for (const [name, value] of states.flatMap((state) => Object.entries(state ?? {})))
    total[name] = total[name]?.add(value) ?? value;
  return total;
}

export function scaled(state: State, factor: Operand): State {
  return mapValues(state, (value) => value.mul(factor));
}

export function differenceOf(a: State, b: State): State {
  return sumOf(a, scaled(b, -1));
}

/** The point in values that are level at rest, as with the bed added to a depth. `sign` -1 goes back. */
export function raised({ onBed, levels }: Law, at: Point, sign = 1): Point {
  if (levels) return { ...at, ...(sign > 0 ? levels.of(at) : levels.toUnknowns(at)) };
  return onBed ? { ...at, [onBed]: at[onBed].add(at.bed.mul(sign)) } : at;
}

/** The law's waves, or for a law without any, one for each unknown at the fastest speed. */
export function wavesOf(law: Law, left: Point, right: Point, normal: Vector): Wave[] {
  if (law.waves) return law.waves(left, right, normal);
  const speed = law.fastest(left, normal).maximum(law.fastest(right, normal));
  return law.unknowns.map((name) => {
    const unit = { [name]: scalar(1) };
    return { speed, measure: unit, shape: unit };
  });
}

/**
 * The same law with a term moved from the flux into S, which is then constant at rest while the
 * flux is linear in the bed. So one linear operator on both keeps still water still. This takes
 * S to be proportional to the unknown that lies on the bed.
 */
export function prebalanced(law: Law): Law {
  const { onBed, perSlope } = law;
  if (!onBed || !perSlope) return law;
  return {
    ...law,
    flux: (at, normal) => {
      const moved = perSlope({ ...at, [onBed]: at.bed.square().mul(0.5) }, normal);
      return sumOf(law.flux(at, normal), moved);
    },
    perSlope: (at, normal) => perSlope(raised(law, at), normal),
  };
}
