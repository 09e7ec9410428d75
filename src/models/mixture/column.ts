/*
 * A column of grains and fluid. Per unit of horizontal area, the state holds its `volume`, the
 * volume of each class of grains, and its momentum over the fluid's density, `qx` and `qy`.
 * `stretch` is γ = √(1 + |∇bed|²), or absent where slopes count as gentle.
 */
import { addN, where } from '../../tensor/ops.js';
import type { State } from '../../tensor/state.js';
import { type Tensor, scalar } from '../../tensor/tensor.js';
import { Vector } from '../../tensor/vector.js';
import {
  type Constants,
  type Water,
  dischargeOf,
  ramp,
  safeDepth,
} from '../shallow-water/water.js';

export interface GrainClass {
  /** Of its field in the state. */
  name: string;
  density: Tensor;
  /** Its share of the grains at the start and in any inflow. */
  share: Tensor;
}

export interface Material {
  constants: Constants;
  fluidDensity: Tensor;
  /** By the name of the ledger. */
  classes: Record<string, GrainClass>;
  /** The solid fraction of a film too thin to have one of its own. */
  filmFraction: Tensor;
}

/** `depth` is the height of the surface above the bed, and `velocity` is horizontal. */
export interface Column extends Water {
  stretch: Tensor;
  /** Normal to the bed. */
  thickness: Tensor;
  /** For each class. */
  fractions: Tensor[];
  solidFraction: Tensor;
  /** Density over that of the fluid. */
  heaviness: Tensor;
}

/** In metres. */
const FILM = 1e-9;

export function heavinessOf({ classes, fluidDensity }: Material, fractions: Tensor[]): Tensor {
  const excess = Object.values(classes).map(({ density }, i) =>
    fractions[i].mul(density.div(fluidDensity).sub(1)),
  );
  return addN(excess).add(1);
}

export function columnOf(material: Material, fields: State): Column {
  const { volume, stretch = scalar(1) } = fields;
  const isWet = volume.greater(FILM);
  const inverse = where(isWet, volume, FILM).reciprocal();
  const fractions = Object.values(material.classes).map(({ name, share }) =>
    where(isWet, ramp(fields[name].mul(inverse)), material.filmFraction.mul(share)),
  );
  const heaviness = heavinessOf(material, fractions);
  const thickness = volume.mul(stretch.reciprocal());
  return {
    stretch,
    thickness,
    depth: thickness.mul(stretch.reciprocal()),
    fractions,
    solidFraction: addN(fractions),
    heaviness,
    velocity: dischargeOf(fields).mul(
      safeDepth(volume, material.constants).mul(heaviness).reciprocal(),
    ),
  };
}

/** The gradient of the bed, as far as the equations feel it. */
export function slopeOf({ slopeX, slopeY }: State): Vector {
  return new Vector(slopeX ?? 0, slopeY ?? 0);
}

/** The size of a horizontal vector once it is laid on the bed. */
export function alongBed(vector: Vector, slope: Vector): Tensor {
  return new Vector(vector.norm(), vector.dot(slope)).norm();
}
