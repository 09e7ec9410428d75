/*
 * Air of O, O₂ and N₂ (Wang, Shu, Yee and Sjögreen 2009, eqs. 6, 7 and 55). The unknowns are the
 * `density` of it all, that of the `oxygen` in either form, and that of its `atoms`.
 */
import type { Point } from '../../schemes/grid/law.js';
import type { State } from '../../tensor/state.js';
import type { Operand, Tensor } from '../../tensor/tensor.js';
import type { Mixture } from '../euler/gas-law.js';

/** In J/(mol K). */
export const GAS_CONSTANT = 8.314462618;
/** In kg/mol. */
export const ATOM_MASS = 0.0159994;
const NITROGEN_MASS = 0.0280134;

export function molesOf({
  density,
  oxygen,
  atoms,
}: Point): Record<'atoms' | 'oxygen' | 'all', Tensor> {
  const single = atoms.mul(1 / ATOM_MASS);
  const paired = oxygen.sub(atoms).mul(0.5 / ATOM_MASS);
  const nitrogen = density.sub(oxygen).mul(1 / NITROGEN_MASS);
  return { atoms: single, oxygen: paired, all: single.add(paired).add(nitrogen) };
}

/** Per volume, over the gas constant: 3/2 for each atom, and 5/2 for each molecule. */
export function heatCapacityOf(at: Point): Tensor {
  const { atoms, all } = molesOf(at);
  return all.mul(2.5).sub(atoms);
}

export function air(formationEnthalpy: Operand): Mixture {
  return {
    parts: ['oxygen', 'atoms'],
    expansion: (at) => molesOf(at).all.mul(heatCapacityOf(at).reciprocal()),
    chemicalEnergy: ({ atoms }) => atoms.mul(formationEnthalpy),
  };
}

export interface Conditions {
  pressure: Tensor;
  temperature: Tensor;
  oxygenFraction: Tensor;
}

export function concentrationOf({ pressure, temperature }: Conditions): Tensor {
  return pressure.div(temperature.mul(GAS_CONSTANT));
}

/** The three densities of air that has this share of its oxygen split. */
export function massesAt(conditions: Conditions, dissociation: Operand): State {
  const { oxygenFraction } = conditions;
  const unsplit = concentrationOf(conditions).div(oxygenFraction.mul(dissociation).add(1));
  const oxygen = unsplit.mul(oxygenFraction).mul(2 * ATOM_MASS);
  const nitrogen = unsplit.mul(oxygenFraction.neg().add(1)).mul(NITROGEN_MASS);
  return { density: oxygen.add(nitrogen), oxygen, atoms: oxygen.mul(dissociation) };
}
