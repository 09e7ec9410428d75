import type { Equilibrium, SteadyLaw } from '../../../schemes/grid/equilibria.js';
import type { Point, Wave } from '../../../schemes/grid/law.js';
import type { GridProblem } from '../../../schemes/grid/problem.js';
import { addN } from '../../../tensor/ops.js';
import { type State, zip } from '../../../tensor/state.js';
import { type Operand, type Tensor, scalar } from '../../../tensor/tensor.js';
import { Vector } from '../../../tensor/vector.js';
import { pickFields } from '../../pick-fields.js';
import { type Friction, frictionSlopePerSpeed } from '../friction.js';
import { dischargeOf } from '../water.js';
import { steadyFlows, stepThrust } from './steady-flows.js';

/** In metres. Boundaries and outputs never divide by less. */
export const THIN_DEPTH = 1e-6;

export type WaterProblem = GridProblem & { law: WaterLaw };

export function velocityOf(at: Point): Vector {
  return dischargeOf(at).mul(at.depth.reciprocal());
}

/** The shallow-water equations over a wet bed. Friction's fields are among the coefficients. */
export class WaterLaw implements SteadyLaw {
  readonly unknowns: string[];
  readonly vector: string[];
  readonly onBed = 'depth';
  readonly steadyJumps =
    'near critical flow, keeps: all switches the crest that controls it; keeps: rest does not';
  readonly frictionFields: State;
  private readonly names = new Map<Tensor, string>();

  constructor(
    dimension: number,
    readonly gravity: Tensor,
    readonly friction: Friction,
  ) {
    this.vector = ['qx', 'qy'].slice(0, dimension);
    this.unknowns = ['depth', ...this.vector];
    pickFields(friction, (field) => (this.names.set(field, `friction ${field.id}`), field));
    this.frictionFields = zip([...this.names.values()], [...this.names.keys()]);
  }

  readonly flux = (at: Point, normal: Vector): State => {
    const mass = dischargeOf(at).dot(normal);
    const pressure = at.depth.square().mul(this.gravity.mul(0.5));
    return this.stateOf(mass, velocityOf(at).mul(mass).add(normal.mul(pressure)));
  };

  readonly perSlope = (at: Point, normal: Vector): State =>
    this.stateOf(0, normal.mul(at.depth.mul(this.gravity).neg()));

  readonly source = (at: Point): State =>
    this.stateOf(0, dischargeOf(at).mul(this.damping(at).neg()));

  readonly stiffness = (at: Point): Tensor => this.damping(at).mul(2);

  readonly fastest = (at: Point, normal: Vector): Tensor =>
    velocityOf(at).dot(normal).abs().add(at.depth.mul(this.gravity).sqrt());

  /** Roe's linearisation. */
  readonly waves = (left: Point, right: Point, normal: Vector): Wave[] => {
    const [rootLeft, rootRight] = [left, right].map(({ depth }) => depth.sqrt());
    const velocity =
      left === right
        ? velocityOf(left)
        : dischargeOf(left)
            .mul(rootRight)
            .add(dischargeOf(right).mul(rootLeft))
            .mul(rootLeft.mul(rootRight).mul(rootLeft.add(rootRight)).reciprocal());
    const celerity = addN([left.depth, right.depth]).mul(this.gravity.mul(0.5)).sqrt();
    const speed = velocity.dot(normal);
    const [slow, fast] = [-1, 1].map((sign): Wave => {
      const [own, half] = [celerity.mul(sign), celerity.reciprocal().mul(0.5).mul(sign)];
      return {
        speed: speed.add(own),
        measure: this.stateOf(own.sub(speed).mul(half), normal.mul(half)),
        shape: this.stateOf(1, velocity.add(normal.mul(own))),
      };
    });
    if (this.vector.length === 1) return [slow, fast];
    const tangent = new Vector(normal.y.neg(), normal.x);
    const measure = this.stateOf(velocity.dot(tangent).neg(), tangent);
    return [slow, { speed, measure, shape: this.stateOf(0, tangent) }, fast];
  };

  steadyFlows(at: Point, beds: readonly Tensor[], around?: readonly Point[]): Equilibrium[] {
    return steadyFlows(this.gravity, at, beds, around);
  }

  stepThrust(left: Point, right: Point): State {
    return this.stateOf(0, new Vector(stepThrust(this.gravity, left, right), 0));
  }

  /** The rate at which friction takes momentum away, in 1/s. */
  damping(at: Point): Tensor {
    const friction = pickFields(this.friction, (field) => at[this.names.get(field)!]);
    const { gravity } = this;
    return frictionSlopePerSpeed(friction, at.depth, velocityOf(at).norm(), gravity).mul(gravity);
  }

  stateOf(depth: Operand, discharge: Vector): State {
    return zip(this.unknowns, [scalar(depth), discharge.x, discharge.y]);
  }
}
