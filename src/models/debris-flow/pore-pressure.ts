/* Shear packs or loosens the grains, which presses on the fluid in the pores or draws on it. */
import { sumOnCells } from '../../mesh/mesh.js';
import { faceMean } from '../../schemes/face-mean.js';
import { normalDerivative } from '../../schemes/gradient.js';
import { addN } from '../../tensor/ops.js';
import type { State } from '../../tensor/state.js';
import { type Tensor, scalar } from '../../tensor/tensor.js';
import { type Column, type Material, alongBed, slopeOf } from '../mixture/column.js';
import { affordableFlux } from '../shallow-water/carried.js';
import type { Domain } from '../shallow-water/flow.js';
import { upwind } from '../shallow-water/riemann/hllc.js';
import { nonNegative } from '../shallow-water/water.js';
import type { DebrisFlow } from './settings.js';

export type Pores = Pick<DebrisFlow, 'porePressure' | 'fluid' | 'gravity'>;

/** The tangent of the dilatancy angle (Pailha and Pouliquen 2009). */
function dilatancyOf({ porePressure: { dilatancy } }: Pores, { solidFraction }: Column): Tensor {
  return dilatancy
    ? solidFraction.sub(dilatancy.equilibriumFraction).mul(dilatancy.coefficient)
    : scalar(0);
}

/** Excess pressure at the bed, over the hydrostatic one, per unit of speed. The shear rate is 2u/h. */
export function excessPerSpeed(pores: Pores, column: Column): Tensor {
  const {
    porePressure: { dilatancy },
    fluid,
    gravity,
  } = pores;
  if (!dilatancy) return scalar(0);
  const resistance = fluid.viscosity.div(dilatancy.permeability).div(fluid.density.mul(gravity));
  return dilatancyOf(pores, column).mul(resistance.neg()).mul(column.stretch);
}

/** How fast `segregate` evens out the solid fraction. */
export function segregationDiffusivity(
  { porePressure }: Pores,
  column: Column,
  speed: Tensor,
): Tensor {
  return column.thickness
    .mul(speed)
    .mul(column.solidFraction)
    .mul(porePressure.dilatancy!.coefficient.mul(2 / 3));
}

/**
 * One step of the grains' drift against the pore fluid, φ L / r. In L the permeability and the
 * viscosity cancel: L = -∇(⅔ h² |u| tan ψ) - h |u| tan ψ ∇bed. The mixture's mass stays where it is.
 */
export function segregate(
  pores: Pores,
  material: Material,
  fields: State,
  column: Column,
  dt: Tensor,
  domain: Domain,
): State {
  const { mesh, gradient } = domain;
  const classes = Object.values(material.classes);
  const gravities = classes.map(({ density }) => density.div(material.fluidDensity));
  const dilation = dilatancyOf(pores, column)
    .mul(alongBed(column.velocity, slopeOf(fields)))
    .mul(column.thickness);
  const potential = dilation.mul(column.thickness).mul(2 / 3);

  // A cell gives no more than a share of its grains, nor takes more than its fluid can make room for.
  const heaviest = gravities.reduce((a, b) => a.maximum(b));
  const giving = affordableFlux(domain, fields.volume.mul(0.5), dt);
  const taking = giving.mul(nonNegative(column.solidFraction.neg().add(1))).div(heaviest);
  const drifts = mesh.faces.map((face) => {
    const across = (field: Tensor): Tensor => normalDerivative(face, field, gradient(field));
    return across(potential)
      .add(faceMean(face, dilation).mul(across(fields.bed)))
      .div(faceMean(face, column.heaviness).neg())
      .clipByValue(
        face.right(giving).minimum(face.left(taking)).neg(),
        face.left(giving).minimum(face.right(taking)),
      );
  });
  const gains = column.fractions.map((fraction) => {
    const terms = mesh.faces.flatMap((face, i) => {
      const flux = upwind(drifts[i], face.left(fraction), face.right(fraction)).mul(face.length);
      return face.toCells(flux.neg(), flux);
    });
    return sumOnCells(mesh, terms).mul(dt.div(domain.area));
  });
  return {
    volume: fields.volume.sub(addN(gains.map((gain, i) => gain.mul(gravities[i].sub(1))))),
    ...Object.fromEntries(classes.map(({ name }, i) => [name, fields[name].add(gains[i])])),
  };
}
