/* Polynomials within each cell, as the amplitudes of Legendre modes. The first mode is the mean. */
import { addN } from '../../tensor/ops.js';
import type { Tensor } from '../../tensor/tensor.js';
import { derivativeOf, gaussRule, range, valueOf, weighted } from './polynomials.js';

/** Across a cell from -1/2 to 1/2. Each is 1 at the far face. */
export const LEGENDRE = [[1], [0, 2], [-0.5, 0, 6]];

export type Modes = Tensor[];

/** A point of a quadrature rule: its x and y from the centre, in cells. */
export interface Node {
  place: number[];
  weight: number;
}

export class LegendreBasis {
  /** The degree of each mode along x and y. */
  readonly powers: number[][];
  readonly nodes: Node[];

  constructor(
    readonly degree: 1 | 2,
    readonly dimension: number,
  ) {
    this.powers = range(0, dimension === 2 ? degree + 1 : 1).flatMap((alongY) =>
      range(0, degree + 1 - alongY).map((alongX) => [alongX, alongY]),
    );
    const { places, weights } = gaussRule(degree + 1);
    this.nodes = places.flatMap((position, i) =>
      this.onLine(0, position).map((node) => ({ ...node, weight: node.weight * weights[i] })),
    );
  }

  /** The nodes of the line on which one coordinate has this value, such as a face. */
  onLine(axis: number, at: number): Node[] {
    const { places, weights } = gaussRule(this.dimension === 2 ? this.degree + 1 : 1);
    return places.map((position, i) => ({
      place: axis ? [position, at] : [at, position],
      weight: weights[i],
    }));
  }

  /** The position of the mode that varies along one axis alone; -1 if there is none. */
  indexOf(axis: number, power: number): number {
    return this.powers.findIndex((each) => each[axis] === power && each[1 - axis] === 0);
  }

  /** The value at a place, or the change per cell along the axis `slopeAlong`. */
  at(modes: Modes, place: number[], slopeAlong?: number): Tensor {
    return weighted(modes, this.shapesAt(place, slopeAlong));
  }

  /** The amplitudes that values at the nodes give, tested against each mode or its slope. */
  project(values: Tensor[], nodes: Node[], slopeAlong?: number): Modes {
    const shapes = nodes.map(({ place }) => this.shapesAt(place, slopeAlong));
    return this.powers.map(([a, b], mode) =>
      weighted(
        values,
        nodes.map(({ weight }, k) => weight * shapes[k][mode] * (2 * a + 1) * (2 * b + 1)),
      ),
    );
  }

  /** No value in the cell lies further below the mean. It is exact for a plane. */
  deepestDip(modes: Modes): Tensor {
    const alongAxes = range(0, this.dimension).map((axis) => {
      const tilt = modes[this.indexOf(axis, 1)].abs();
      const bend = modes[this.indexOf(axis, 2)];
      return bend ? tilt.sub(bend).maximum(tilt.add(bend).mul(0.5)) : tilt;
    });
    return addN([...alongAxes, modes[this.twist]?.abs() ?? 0]);
  }

  /** The position of the mode xy; -1 if there is none. */
  get twist(): number {
    return this.powers.findIndex(([a, b]) => a > 0 && b > 0);
  }

  private shapesAt(place: number[], slopeAlong?: number): number[] {
    return this.powers.map((powers) =>
      powers.reduce(
        (product, power, axis) =>
          product * valueOf(derivativeOf(LEGENDRE[power], +(axis === slopeAlong)), place[axis]),
        1,
      ),
    );
  }
}
