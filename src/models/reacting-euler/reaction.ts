/* O₂ + M ⇌ 2 O + M (Wang, Shu, Yee and Sjögreen 2009, eqs. 47 to 51). */
import type { Point } from '../../schemes/grid/law.js';
import { addN, newtonRoot } from '../../tensor/ops.js';
import type { Tensor } from '../../tensor/tensor.js';
import { slopeOf } from '../balance-law/index.js';
import type { GasLaw } from '../euler/gas-law.js';
import {
  ATOM_MASS,
  type Conditions,
  GAS_CONSTANT,
  concentrationOf,
  heatCapacityOf,
  molesOf,
} from './air.js';
import type { Chemistry } from './settings.js';

/** Steps that approach the root of an implicit stage, before the one that is differentiated. */
const APPROACHES = 5;
/** Shares of the thermal energy: what one of those may move, and what the last step may. */
const LONGEST_MOVE = 0.15;
const UNSETTLED = 1e-4;
/** The share of the thermal energy that the reaction may take or give within a step. */
const HEAT_PER_STEP = 0.02;

function logEquilibrium({ equilibrium }: Chemistry, temperature: Tensor): Tensor {
  const { b1, b2, b3, b4, b5 } = equilibrium;
  const z = temperature.reciprocal().mul(1e4);
  const logZ = temperature.log().neg().add(Math.log(1e4));
  return addN([b1, b2.mul(logZ), b5.mul(z).add(b4).mul(z).add(b3).mul(z)]);
}

/** With [O] = √(K [O₂]), the sum of the concentrations is a quadratic in √[O₂]. */
export function equilibriumDissociation(chemistry: Chemistry, conditions: Conditions): Tensor {
  const { temperature, oxygenFraction } = conditions;
  const rootOfK = logEquilibrium(chemistry, temperature).mul(0.5).exp();
  const total = concentrationOf(conditions).mul(oxygenFraction);
  const linear = rootOfK.mul(oxygenFraction.add(1)).mul(0.5);
  const root = total.mul(2).div(linear.add(linear.square().add(total.mul(4)).sqrt()));
  return rootOfK.div(rootOfK.add(root.mul(2)));
}

/** The reaction in a duct. Amounts are per length, so it needs the coefficient `area`. */
export class Reaction {
  constructor(
    private readonly chemistry: Chemistry,
    private readonly law: GasLaw,
  ) {}

  /** The gain of atoms. Where transport has left less than none, recombination runs backwards. */
  readonly production = (at: Point): Tensor => {
    const { forward, backward } = this.factorsAt(at);
    return forward.mul(at.oxygen.sub(at.atoms)).sub(backward.mul(at.atoms).mul(at.atoms.abs()));
  };

  /** How fast a departure from equilibrium fades, in 1/s. */
  readonly stiffness = (at: Point): Tensor => slopeOf(this.production, at, 'atoms').neg();

  /**
   * One over the longest step in which an implicit reaction moves `HEAT_PER_STEP`. However stiff it
   * is, this is below zero near equilibrium.
   */
  pace(at: Point): Tensor {
    return this.production(at).abs().div(this.worth(at, HEAT_PER_STEP)).sub(this.stiffness(at));
  }

  /** The atoms that are those of `known` plus `step` times their own production; NaN if not found. */
  settled(known: Point, step: Tensor, guess: Tensor): Tensor {
    const equation = (atoms: Tensor): { value: Tensor; slope: Tensor } => ({
      value: atoms.sub(known.atoms).sub(this.production({ ...known, atoms }).mul(step)),
      slope: this.stiffness({ ...known, atoms })
        .mul(step)
        .add(1),
    });
    let atoms = guess;
    for (let i = 0; i < APPROACHES; i++) {
      // Newton's method would only halve an excess of atoms, so recombination's square is kept.
      const at = { ...known, atoms };
      const { value, slope } = equation(atoms);
      const inverse = slope.reciprocal();
      const newton = value.mul(inverse);
      const bend = this.factorsAt(at).backward.mul(step).mul(inverse).mul(newton);
      const move = newton.mul(2).div(bend.mul(-4).add(1).maximum(0).sqrt().add(1));
      const longest = this.worth(at, LONGEST_MOVE);
      atoms = atoms.sub(move.clipByValue(longest.neg(), longest));
    }
    const root = newtonRoot(equation, atoms, 1);
    const margin = this.worth({ ...known, atoms }, UNSETTLED).sub(root.sub(atoms).abs());
    return root.add(margin.minimum(0).sqrt().stopGradient());
  }

  /** The atoms whose forming takes this share of the thermal energy. */
  private worth(at: Point, share: number): Tensor {
    return this.law
      .thermalEnergyOf(at)
      .mul(this.chemistry.formationEnthalpy.reciprocal().mul(share));
  }

  /** What multiplies the mass of the molecules, and the square of that of the atoms. */
  private factorsAt(at: Point): { forward: Tensor; backward: Tensor } {
    const { rate, exponent, activationTemperature } = this.chemistry;
    const temperature = temperatureOf(this.law, at);
    const logForward = rate
      .log()
      .add(exponent.mul(temperature.log()))
      .sub(activationTemperature.mul(temperature.reciprocal()));
    const logBackward = logForward.sub(logEquilibrium(this.chemistry, temperature));
    const perArea = at.area.reciprocal();
    const partners = molesOf(at).all.mul(perArea);
    return {
      forward: logForward.exp().mul(partners),
      backward: logBackward
        .exp()
        .mul(partners)
        .mul(perArea.mul(2 / ATOM_MASS)),
    };
  }
}

export function temperatureOf(law: GasLaw, at: Point): Tensor {
  return law
    .thermalEnergyOf(at)
    .mul(heatCapacityOf(at).reciprocal())
    .mul(1 / GAS_CONSTANT);
}
