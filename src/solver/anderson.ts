import { Matrix, solve } from 'ml-matrix';
import { dot } from '../tensor/dot.js';

const DEPTH = 30;

export function norm(values: Float64Array): number {
  return Math.sqrt(dot(values, values));
}

export function minus(a: Float64Array, b: Float64Array): Float64Array {
  return a.map((value, i) => value - b[i]);
}

/**
 * Anderson's (1965) acceleration of a fixed-point iteration: the mixture of recent iterates whose
 * residuals cancel best. It removes the few slow modes that a march would have to wait out.
 */
export class Anderson {
  private history: { residual: Float64Array; image: Float64Array; products: number[] }[] = [];
  private previous?: { residual: Float64Array; image: Float64Array };

  reset(): void {
    this.history = [];
    this.previous = undefined;
  }

  /** The next iterate, given the latest one's image under the map and its residual. */
  mix(image: Float64Array, residual: Float64Array): Float64Array {
    const { previous } = this;
    this.previous = { residual, image };
    const change = previous && minus(residual, previous.residual);
    const size = change ? norm(change) : 0;
    if (!previous || !change || !(size > 0)) return image;
    if (this.history.length === DEPTH) {
      this.history.shift();
      for (const { products } of this.history) products.shift();
    }
    const entry = {
      residual: change.map((value) => value / size),
      image: image.map((value, i) => (value - previous.image[i]) / size),
      products: [] as number[],
    };
    for (const old of this.history) {
      entry.products.push(dot(old.residual, entry.residual));
      old.products.push(entry.products.at(-1)!);
    }
    // A little more than one, so that nearly dependent residuals do not give wild weights.
    entry.products.push(1 + 1e-12);
    this.history.push(entry);

    const overlaps = Matrix.columnVector(this.history.map((old) => dot(old.residual, residual)));
    const weights = solve(
      this.history.map(({ products }) => products),
      overlaps,
    ).to1DArray();
    const mixed = image.slice();
    this.history.forEach((old, k) => {
      for (let i = 0; i < mixed.length; i++) mixed[i] -= weights[k] * old.image[i];
    });
    return mixed;
  }
}
