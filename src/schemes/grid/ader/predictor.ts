/*
 * Each cell's own course through a step, by the Cauchy-Kovalevskaya procedure: the law turns
 * derivatives in space into derivatives in time. Lengths are in cells, and times in steps.
 */
import { addN } from '../../../tensor/ops.js';
import { type State, mapValues } from '../../../tensor/state.js';
import { type Tensor, scalar, tensor } from '../../../tensor/tensor.js';
import { type Point, eachUnknown, scaled, sumOf } from '../law.js';
import { range, weighted } from '../polynomials.js';
import type { GridProblem } from '../problem.js';
import { type Profiles, type SteadyProfiles, pointAt } from './profiles.js';
import { Expansion, type Series } from './taylor.js';

/** The name, among the coefficients, of a rate that owes nothing to the law. */
export const forcingOf = (unknown: string): string => `forcing of ${unknown}`;

type Terms = Record<'flux' | 'perSlope' | 'source', Record<string, Series>>;

/** The mean of x^power across a cell. */
const meanOf = (power: number): number => (power % 2 ? 0 : 0.5 ** power / (power + 1));

/** What a cell shows at one of its faces. */
export interface Trace {
  /** As the step starts. */
  start: Point;
  /** The means over the step. */
  mean: Point;
  flux: State;
}

export class Predictor {
  private readonly expansion = new Expansion();
  private readonly symbols: Point;
  private readonly terms: Terms;
  private readonly steadyTerms: Terms[];
  private readonly perLength: Tensor;

  /** `onClock` is how far the clock moves in the step: not at all while a flow settles. */
  constructor(
    private readonly problem: GridProblem,
    private readonly profiles: Profiles,
    private readonly flows: readonly SteadyProfiles[],
    private readonly step: { order: number; dt: Tensor; onClock: Tensor },
  ) {
    const { law, axes } = problem;
    this.perLength = tensor(1 / axes[0].spacing);
    this.symbols = mapValues(profiles, (profile, name) =>
      this.expansion.variable((a, n) => {
        if (n === 0) return profile[a] ?? scalar(0);
        if (law.unknowns.includes(name)) return this.rate(name, a, n - 1).mul(step.dt.mul(1 / n));
        return name === 'time' && a === 0 && n === 1 ? step.onClock : scalar(0);
      }),
    );
    this.terms = this.termsAt(this.symbols);
    this.steadyTerms = flows.map((flow) =>
      this.termsAt(
        mapValues(flow.profiles, (profile) =>
          this.expansion.variable((a) => profile[a] ?? scalar(0)),
        ),
      ),
    );
  }

  /** The state at a place, after a share of the step. */
  at(place: number, share: number): Point {
    return this.advanced(place, (n) => share ** n);
  }

  traceAt(face: number): Trace {
    const { law, axes } = this.problem;
    const start = pointAt(this.profiles, face);
    const overStep = (n: number): number => 1 / (n + 1);
    const later = mapValues(this.terms.flux, (series) => this.change(series, face, overStep));
    return {
      start,
      mean: this.advanced(face, overStep),
      flux: sumOf(law.flux(start, axes[0].normal), later),
    };
  }

  /** The mean of the sources over the cell and the step, but for any forcing. */
  meanSource(): State {
    const { law, axes } = this.problem;
    const [{ normal }] = axes;
    const thrust = ({ perSlope }: Terms, lastInTime: number): State =>
      mapValues(perSlope, (series) =>
        addN(
          this.bedSlope().map((slope, power) => this.mean(series, power, lastInTime).mul(slope)),
        ),
      );
    // The thrust on a steady flow is known exactly, as the change in its flux.
    const corrections = this.flows.map(({ points, share }, k) => {
      const [behind, ahead] = [points[0], points.at(-1)!].map((at) => law.flux(at, normal));
      return scaled(sumOf(ahead, scaled(sumOf(behind, thrust(this.steadyTerms[k], 0)), -1)), share);
    });
    const last = this.step.order - 1;
    return sumOf(
      scaled(sumOf(thrust(this.terms, last), ...corrections), this.perLength),
      mapValues(this.terms.source, (series) => this.mean(series, 0, last)),
    );
  }

  private termsAt(at: Point): Terms {
    const { law, axes } = this.problem;
    const expanded = (terms: State = {}): Record<string, Series> =>
      mapValues(
        eachUnknown(law, (name) => terms[name] ?? 0),
        (formula) => this.expansion.of(formula),
      );
    return {
      flux: expanded(law.flux(at, axes[0].normal)),
      perSlope: expanded(law.perSlope?.(at, axes[0].normal)),
      source: expanded(law.source?.(at)),
    };
  }

  private bedSlope(): Tensor[] {
    return (this.profiles.bed ?? []).slice(1).map((each, power) => each.mul(power + 1));
  }

  /** A coefficient of the rate of change, per second. */
  private rate(name: string, a: number, n: number): Tensor {
    const imbalance = ({ flux, perSlope }: Terms): Tensor =>
      addN(
        this.bedSlope()
          .slice(0, a + 1)
          .map((slope, power) => perSlope[name](a - power, n).mul(slope)),
      ).sub(flux[name](a + 1, n).mul(a + 1));
    // A steady flow is no polynomial, and the one that stands for it would drift.
    const drifts = this.flows.map(({ share }, k) =>
      n ? 0 : imbalance(this.steadyTerms[k]).mul(share),
    );
    return imbalance(this.terms)
      .sub(addN(drifts))
      .mul(this.perLength)
      .add(this.terms.source[name](a, n))
      .add((n === 0 && this.profiles[forcingOf(name)]?.[a]) || 0);
  }

  /** The terms of a series up to the scheme's order, each with its weight. */
  private sum(series: Series, weight: (a: number, n: number) => number): Tensor {
    const { order } = this.step;
    const powers = range(0, order)
      .flatMap((n) => range(0, order - n).map((a) => [a, n] as const))
      .filter(([a, n]) => weight(a, n) !== 0);
    return weighted(
      powers.map(([a, n]) => series(a, n)),
      powers.map(([a, n]) => weight(a, n)),
    );
  }

  /** Over the cell and the step, of a series times x^power. */
  private mean(series: Series, power: number, lastInTime: number): Tensor {
    return this.sum(series, (a, n) => (n > lastInTime ? 0 : meanOf(a + power) / (n + 1)));
  }

  private change(series: Series, place: number, inTime: (n: number) => number): Tensor {
    return this.sum(series, (a, n) => (n ? place ** a * inTime(n) : 0));
  }

  private advanced(place: number, inTime: (n: number) => number): Point {
    return mapValues(pointAt(this.profiles, place), (value, name) =>
      value.add(this.change(this.expansion.of(this.symbols[name]), place, inTime)),
    );
  }
}
