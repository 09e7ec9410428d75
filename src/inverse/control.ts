import type { Tensor } from '../tensor/tensor.js';
import type { Box } from './optimiser.js';

/** Numbers that an optimiser may change, in their physical units. */
export interface Control {
  /** The input of the graph that stands for them. */
  variable: Tensor;
  start: Float64Array;
  lower: Float64Array;
  upper: Float64Array;
  /** `log`, or the change that counts as large. */
  scale: 'log' | number;
}

/** The values of each control in turn. */
export type Values = Float64Array[];

/** Between physical values and one vector of order one that is zero at the start. */
export class Scaling {
  readonly box: Box;
  /** Where each control's variables begin. */
  readonly offsets: number[] = [];

  constructor(private readonly controls: readonly Control[]) {
    controls.reduce((offset, { start }) => (this.offsets.push(offset), offset + start.length), 0);
    const scaled = (key: 'start' | 'lower' | 'upper'): Float64Array =>
      this.scaled(controls.map((control) => control[key]));
    this.box = { start: scaled('start'), lower: scaled('lower'), upper: scaled('upper') };
  }

  /** A variable on its bound gives that bound exactly. */
  values(x: Float64Array): Values {
    return this.controls.map(({ scale, start, lower, upper }, control) =>
      start.map((first, i) => {
        const at = this.offsets[control] + i;
        if (x[at] === this.box.lower[at]) return lower[i];
        if (x[at] === this.box.upper[at]) return upper[i];
        return scale === 'log' ? first * Math.exp(x[at]) : first + scale * x[at];
      }),
    );
  }

  /** The inverse of `values`. */
  scaled(values: Values): Float64Array {
    return this.joined(({ scale, start }, i, k) =>
      scale === 'log' ? Math.log(values[k][i] / start[i]) : (values[k][i] - start[i]) / scale,
    );
  }

  /** The change in the physical values for a small change in the scaled ones. */
  changes(values: Values, change: Float64Array): Values {
    return this.controls.map(({ scale }, control) =>
      values[control].map(
        (value, i) => (scale === 'log' ? value : scale) * change[this.offsets[control] + i],
      ),
    );
  }

  gradient(values: Values, physical: Values): Float64Array {
    return this.joined(
      ({ scale }, i, k) => physical[k][i] * (scale === 'log' ? values[k][i] : scale),
    );
  }

  /** One number for each variable, control by control. */
  joined(value: (control: Control, index: number, position: number) => number): Float64Array {
    return Float64Array.from(
      this.controls.flatMap((control, k) =>
        Array.from(control.start, (_, i) => value(control, i, k)),
      ),
    );
  }
}
