/* The Euler equations for a gas whose heat capacity does not depend on its temperature. */
import {
  type Law,
  type Point,
  type Wave,
  differenceOf,
  eachUnknown,
  scaled,
} from '../../schemes/grid/law.js';
import { addN, where } from '../../tensor/ops.js';
import { type State, mapValues, zip } from '../../tensor/state.js';
import { type Tensor, scalar } from '../../tensor/tensor.js';
import { Vector } from '../../tensor/vector.js';
import { slopeOf } from '../balance-law/index.js';

/** What a gas is made of. */
export interface Mixture {
  /** The unknowns that are the densities of parts of it. */
  parts: readonly string[];
  /** Its pressure over its thermal energy per volume: the ratio of heat capacities, less 1. */
  expansion(at: Point): Tensor;
  chemicalEnergy(at: Point): Tensor;
}

/** Sound that moves at less than this share of its speed is damped as by Harten's entropy fix. */
const SONIC_BAND = 0.1;

function softSize(speed: Tensor, band: Tensor): Tensor {
  const rounded = speed.square().div(band).add(band).mul(0.5);
  return where(speed.abs().less(band), rounded, speed.abs());
}

function momentumOf(at: Point): Vector {
  return new Vector(at.mx, at.my ?? 0);
}

export function velocityOf(at: Point): Vector {
  return momentumOf(at).mul(at.density.reciprocal());
}

/** The state about which sound is linearised. */
interface Medium {
  velocity: Vector;
  sound: Tensor;
  enthalpy: Tensor;
  /** Of each part, by mass. */
  shares: State;
}

/**
 * At rest the pressure is in proportion to the coefficient `bed`, and the density to `profile`.
 * Both are near 1, and stand for an atmosphere or for the area of a duct.
 */
export class GasLaw implements Law {
  readonly unknowns: string[];
  readonly vector: string[];
  /** A draught is a small share of the speed of sound, and still carries its own air in. */
  readonly slowWave = 1e-4;

  /** `typicalDensity` turns a velocity into a level of the size of a momentum. */
  constructor(
    dimension: number,
    readonly mixture: Mixture,
    private readonly typicalDensity: Tensor,
    readonly perSlope: NonNullable<Law['perSlope']>,
  ) {
    this.vector = ['mx', 'my'].slice(0, dimension);
    this.unknowns = ['density', ...mixture.parts, ...this.vector, 'energy'];
  }

  readonly flux = (at: Point, normal: Vector): State => {
    const [speed, pressure] = [velocityOf(at).dot(normal), this.pressureOf(at)];
    return {
      ...this.eachPart((name) => at[name].mul(speed)),
      density: momentumOf(at).dot(normal),
      ...this.asMomentum(momentumOf(at).mul(speed).add(normal.mul(pressure))),
      energy: at.energy.add(pressure).mul(speed),
    };
  };

  readonly fastest = (at: Point, normal: Vector): Tensor =>
    velocityOf(at).dot(normal).abs().add(this.soundSquared(at).sqrt());

  readonly levels = {
    of: (at: Point): State => ({
      ...scaled(this.massesOf(at), at.profile.reciprocal()),
      ...this.asMomentum(velocityOf(at).mul(this.typicalDensity)),
      energy: this.pressureOf(at).mul(at.bed.reciprocal()),
    }),
    toUnknowns: (levels: Point): State =>
      this.stateOf(
        scaled(this.massesOf(levels), levels.profile),
        momentumOf(levels).mul(this.typicalDensity.reciprocal()),
        levels.energy.mul(levels.bed),
      ),
  };

  /** About the left state. What sound leaves of each unknown counts as a wave that the flow carries. */
  readonly waves = (at: Point, _right: Point, normal: Vector): Wave[] => {
    const medium = this.mediumOf(at);
    const speed = medium.velocity.dot(normal);
    const ofPressure = eachUnknown(this, (name) =>
      slopeOf((each) => this.pressureOf(each), at, name),
    );
    const ofSpeed: State = { density: speed.neg(), ...this.asMomentum(normal) };
    const half = this.soundSquared(at).reciprocal().mul(0.5);
    const [slow, fast] = [-1, 1].map((sign): Wave => {
      const own = medium.sound.mul(sign);
      const measure = mapValues(ofPressure, (slope, name) =>
        slope.add(own.mul(ofSpeed[name] ?? 0)).mul(half),
      );
      return { speed: speed.add(own), measure, shape: this.soundShape(medium, normal, sign) };
    });
    const carried = this.unknowns.map((name): Wave => {
      const unit = { [name]: scalar(1) };
      const measure = [slow, fast].reduce(
        (rest: State, wave) => differenceOf(rest, scaled(wave.measure, wave.shape[name])),
        unit,
      );
      return { speed, measure, shape: unit };
    });
    return [slow, ...carried, fast];
  };

  /** Roe's damping. A jump at one pressure and velocity is damped only as fast as it moves. */
  readonly roe = (left: Point, right: Point, normal: Vector): State => {
    const medium = this.mediumBetween(left, right);
    const { sound } = medium;
    const speed = medium.velocity.dot(normal);
    const push = this.pressureOf(right).sub(this.pressureOf(left));
    const impedance = left.density.mul(right.density).sqrt().mul(sound);
    const pull = velocityOf(right).sub(velocityOf(left)).dot(normal).mul(impedance);
    const half = sound.square().reciprocal().mul(0.5);
    const ofSound = [-1, 1].map((sign) => {
      const excess = softSize(speed.add(sound.mul(sign)), sound.mul(SONIC_BAND)).sub(speed.abs());
      const strength = push.add(pull.mul(sign)).mul(half);
      return scaled(this.soundShape(medium, normal, sign), strength.mul(excess));
    });
    return eachUnknown(this, (name) =>
      addN([right[name].sub(left[name]).mul(speed.abs()), ...ofSound.map((each) => each[name])]),
    );
  };

  readonly rusanov = (left: Point, right: Point, normal: Vector): State => {
    const fastest = this.fastest(left, normal).maximum(this.fastest(right, normal));
    return eachUnknown(this, (name) => right[name].sub(left[name]).mul(fastest));
  };

  /** Roe's average. */
  mediumBetween(left: Point, right: Point): Medium {
    const [ofLeft, ofRight] = [this.mediumOf(left), this.mediumOf(right)];
    const share = left.density.div(right.density).sqrt().add(1).reciprocal();
    const mean = (a: Tensor, b: Tensor): Tensor => a.add(b.sub(a).mul(share));
    const slip = ofRight.velocity.sub(ofLeft.velocity);
    const stirring = slip.dot(slip).mul(share.sub(share.square())).mul(0.5);
    const expansion = mean(this.mixture.expansion(left), this.mixture.expansion(right));
    return {
      velocity: ofLeft.velocity.add(slip.mul(share)),
      sound: mean(this.soundSquared(left), this.soundSquared(right))
        .add(stirring.mul(expansion))
        .sqrt(),
      enthalpy: mean(ofLeft.enthalpy, ofRight.enthalpy),
      shares: this.eachPart((name) => mean(ofLeft.shares[name], ofRight.shares[name])),
    };
  }

  mediumOf(at: Point): Medium {
    const volume = at.density.reciprocal();
    return {
      velocity: velocityOf(at),
      sound: this.soundSquared(at).sqrt(),
      enthalpy: at.energy.add(this.pressureOf(at)).mul(volume),
      shares: this.eachPart((name) => at[name].mul(volume)),
    };
  }

  thermalEnergyOf(at: Point): Tensor {
    const kinetic = momentumOf(at).dot(velocityOf(at)).mul(0.5);
    return at.energy.sub(kinetic).sub(this.mixture.chemicalEnergy(at));
  }

  pressureOf(at: Point): Tensor {
    return this.thermalEnergyOf(at).mul(this.mixture.expansion(at));
  }

  /** `masses` holds the density and its parts. */
  stateOf(masses: State, velocity: Vector, pressure: Tensor): State {
    const momentum = velocity.mul(masses.density);
    const energy = addN([
      pressure.mul(this.mixture.expansion(masses).reciprocal()),
      this.mixture.chemicalEnergy(masses),
      momentum.dot(velocity).mul(0.5),
    ]);
    return { ...masses, ...this.asMomentum(momentum), energy };
  }

  massesOf(at: Point): State {
    return { density: at.density, ...this.eachPart((name) => at[name]) };
  }

  asMomentum({ x, y }: Vector): State {
    return zip(this.vector, [x, y]);
  }

  private soundSquared(at: Point): Tensor {
    return this.pressureOf(at).mul(at.density.reciprocal()).mul(this.mixture.expansion(at).add(1));
  }

  private soundShape(medium: Medium, normal: Vector, sign: number): State {
    const { velocity, sound, enthalpy, shares } = medium;
    return {
      density: scalar(1),
      ...shares,
      ...this.asMomentum(velocity.add(normal.mul(sound.mul(sign)))),
      energy: enthalpy.add(velocity.dot(normal).mul(sound).mul(sign)),
    };
  }

  private eachPart(value: (name: string) => Tensor): State {
    return zip(this.mixture.parts, this.mixture.parts.map(value));
  }
}
