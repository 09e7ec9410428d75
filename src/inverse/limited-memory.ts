import { LuDecomposition, Matrix } from 'ml-matrix';
import { dot } from '../tensor/dot.js';
import { type Box, clampToBox } from './optimiser.js';

/**
 * The limited-memory BFGS matrix B = θI - W M Wᵀ in compact form, and the two minimisations of
 * its quadratic model that make a step of L-BFGS-B (Byrd, Lu, Nocedal and Zhu 1995).
 */
export class LimitedMemory {
  private steps: Float64Array[] = [];
  private changes: Float64Array[] = [];
  private theta = 1;
  /** The columns of W. */
  private columns: Float64Array[] = [];
  private inverseMiddle = new Matrix(0, 0);
  private middle: number[][] = [];

  constructor(private readonly capacity: number) {}

  get isEmpty(): boolean {
    return this.steps.length === 0;
  }

  /** Forgets all pairs; `theta` is the curvature to assume. */
  reset(theta: number): void {
    [this.steps, this.changes, this.columns, this.middle] = [[], [], [], []];
    this.theta = theta;
  }

  /** Learns from a step and the change in gradient along it, unless the curvature is negative. */
  update(step: Float64Array, change: Float64Array): void {
    const curvature = dot(step, change);
    if (!(curvature > 1e-10 * Math.sqrt(dot(step, step) * dot(change, change)))) return;
    const steps = (this.steps = [...this.steps, step].slice(-this.capacity));
    const changes = (this.changes = [...this.changes, change].slice(-this.capacity));
    const theta = (this.theta = dot(change, change) / curvature);
    this.columns = [...changes, ...steps.map((s) => s.map((value) => theta * value))];

    const count = steps.length;
    const inverse = (this.inverseMiddle = Matrix.zeros(2 * count, 2 * count));
    for (let i = 0; i < count; i++) {
      inverse.set(i, i, -dot(steps[i], changes[i]));
      for (let j = 0; j <= i; j++) {
        const [lower, gram] = [
          j < i ? dot(steps[i], changes[j]) : 0,
          theta * dot(steps[i], steps[j]),
        ];
        inverse.set(count + i, j, lower).set(j, count + i, lower);
        inverse.set(count + i, count + j, gram).set(count + j, count + i, gram);
      }
    }
    const factors = new LuDecomposition(inverse);
    if (factors.isSingular()) this.reset(theta);
    else this.middle = factors.solve(Matrix.eye(2 * count)).to2DArray();
  }

  /** A point of the box at which the model is low: the end of the next search direction. */
  propose(x: Float64Array, gradient: Float64Array, box: Box): Float64Array {
    const cauchy = this.cauchyPoint(x, gradient, box);
    const newton = this.subspaceStep(x, gradient, cauchy, box);
    // Projecting is bolder than cutting the step short, but may go uphill (Morales and Nocedal 2011).
    const along = (share: number): Float64Array =>
      clampToBox(
        cauchy.map((value, i) => value + share * newton[i]),
        box,
      );
    const projected = along(1);
    if (
      dot(
        gradient,
        projected.map((value, i) => value - x[i]),
      ) < 0
    )
      return projected;
    return along(Math.min(1, longestStep(cauchy, newton, box)));
  }

  private timesMiddle(vector: number[]): number[] {
    return this.middle.map((row) => dot(row, vector));
  }

  /** The first minimum of the model along the projected path of steepest descent. */
  private cauchyPoint(x: Float64Array, gradient: Float64Array, box: Box): Float64Array {
    const { theta, columns } = this;
    const boundOf = (i: number): number => (gradient[i] < 0 ? box.upper : box.lower)[i];
    const breaks = gradient.map((slope, i) =>
      slope === 0 ? Infinity : (x[i] - boundOf(i)) / slope,
    );
    const direction = gradient.map((slope, i) => (breaks[i] > 0 ? -slope : 0));
    const order = [...breaks.keys()]
      .filter((i) => breaks[i] > 0 && breaks[i] < Infinity)
      .sort((a, b) => breaks[a] - breaks[b]);

    const p = columns.map((column) => dot(column, direction));
    const c = columns.map(() => 0);
    let slope = -dot(direction, direction);
    const flattest = -Number.EPSILON * theta * slope;
    let curvature = Math.max(-theta * slope - dot(p, this.timesMiddle(p)), flattest);
    let time = 0;
    for (const i of order) {
      const interval = breaks[i] - time;
      if (-slope < curvature * interval) break;
      const [g, w] = [gradient[i], columns.map((column) => column[i])];
      const mw = this.timesMiddle(w);
      p.forEach((value, k) => (c[k] += interval * value));
      slope += interval * curvature + g * g + theta * g * (boundOf(i) - x[i]) - g * dot(mw, c);
      curvature = Math.max(curvature - g * (theta * g + 2 * dot(mw, p) + g * dot(mw, w)), flattest);
      w.forEach((value, k) => (p[k] += g * value));
      time = breaks[i];
    }
    time += Math.max(-slope / curvature, 0) || 0;
    return x.map((value, i) => (breaks[i] <= time ? boundOf(i) : value - time * gradient[i]));
  }

  /** The model's Newton step from the Cauchy point, in the variables that are free there. */
  private subspaceStep(
    x: Float64Array,
    gradient: Float64Array,
    cauchy: Float64Array,
    box: Box,
  ): Float64Array {
    const { theta, columns } = this;
    if (this.isEmpty) return new Float64Array(x.length);
    const onFree = (values: Float64Array): Float64Array =>
      values.map((value, i) => (cauchy[i] > box.lower[i] && cauchy[i] < box.upper[i] ? value : 0));
    const combine = (vectors: Float64Array[], weights: number[], i: number): number =>
      vectors.reduce((total, vector, k) => total + weights[k] * vector[i], 0);
    const moved = cauchy.map((value, i) => value - x[i]);
    const mc = this.timesMiddle(columns.map((column) => dot(column, moved)));
    const reduced = onFree(gradient.map((g, i) => g + theta * moved[i] - combine(columns, mc, i)));

    // The Sherman-Morrison-Woodbury formula leaves one small system.
    const free = columns.map(onFree);
    const gram = new Matrix(free.map((a) => free.map((b) => dot(a, b) / theta)));
    const factors = new LuDecomposition(Matrix.sub(this.inverseMiddle, gram));
    if (factors.isSingular()) return new Float64Array(x.length);
    const v = factors.solve(Matrix.columnVector(free.map((w) => dot(w, reduced)))).to1DArray();
    return reduced.map((r, i) => -(r + combine(free, v, i) / theta) / theta);
  }
}

/** How far one can go from `x` along `direction` and stay in the box. */
export function longestStep(x: Float64Array, direction: Float64Array, box: Box): number {
  return direction.reduce(
    (longest, d, i) =>
      d ? Math.min(longest, ((d > 0 ? box.upper : box.lower)[i] - x[i]) / d) : longest,
    Infinity,
  );
}
