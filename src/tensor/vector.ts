import { type Operand, type Tensor, scalar, tensor, uniform } from './tensor.js';

/** A vector in the plane for each element. In 1D, `y` is the literal zero and costs nothing. */
export class Vector {
  readonly x: Tensor;
  readonly y: Tensor;

  constructor(x: Operand, y: Operand) {
    this.x = scalar(x);
    this.y = scalar(y);
  }

  map(change: (component: Tensor) => Tensor): Vector {
    return new Vector(change(this.x), change(this.y));
  }
  add(other: Vector): Vector {
    return new Vector(this.x.add(other.x), this.y.add(other.y));
  }
  sub(other: Vector): Vector {
    return new Vector(this.x.sub(other.x), this.y.sub(other.y));
  }
  mul(factor: Operand): Vector {
    return this.map((component) => component.mul(factor));
  }
  dot(other: Vector): Tensor {
    return this.x.mul(other.x).add(this.y.mul(other.y));
  }
  norm(): Tensor {
    const square = this.y.square();
    return isZero(square) ? this.x.abs() : this.x.square().add(square).sqrt();
  }
  /** The components along and across a unit vector. */
  inFrameOf(normal: Vector): Vector {
    return new Vector(this.dot(normal), this.y.mul(normal.x).sub(this.x.mul(normal.y)));
  }
  /** The inverse of `inFrameOf`. */
  outOfFrameOf(normal: Vector): Vector {
    return this.inFrameOf(new Vector(normal.x, normal.y.neg()));
  }
}

export function isZero(value: Tensor): boolean {
  return uniform(value).literal === 0;
}

/** Geometry as the cheapest tensor that holds it: a literal 0 or ±1, one number, or an array. */
export function compact(values: ArrayLike<number>): Tensor {
  const first = values[0];
  for (let i = 1; i < values.length; i++) if (values[i] !== first) return tensor(values);
  return first === 0 || Math.abs(first) === 1 ? scalar(first) : tensor(first);
}
