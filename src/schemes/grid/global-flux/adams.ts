/* Finite differences on a global flux whose source is integrated by an Adams rule (Kazolea, Parés and Ricchiuto 2025). */
import type { Axis } from '../../../mesh/axis.js';
import { IndexTable } from '../../../tensor/index-table.js';
import { addN, gather } from '../../../tensor/ops.js';
import type { State } from '../../../tensor/state.js';
import { type Tensor, broadcast, tensor } from '../../../tensor/tensor.js';
import { type Point, eachUnknown, prebalanced } from '../law.js';
import {
  derivativeOf,
  integralOf,
  lagrangeBasis,
  range,
  valueOf,
  weightedChange,
} from '../polynomials.js';
import type { GridProblem } from '../problem.js';
import { type StepperName, tableauOf } from '../runge-kutta.js';
import { type GridScheme, type WenoChoice, methodOfLines } from '../scheme.js';
import { globalBalance, refuseUnfit } from './upwind.js';

export interface AdamsOptions extends WenoChoice {
  order: number;
  quadrature: number;
  rule: 'moulton' | 'bashforth';
  stepper: StepperName;
}

/** The rule gives way to the trapezium where the bed's highest difference is this large, squared, beside its first. */
const ROUGH_BED = 0.1;
/** Bed changes below this share of a typical value are never rough. */
const FLAT_BED = 1e-6;

/** An Adams rule on every interval between two cells. */
class AdamsRule {
  /** For each node of the rule, oldest first: its cell, and its weight, in every interval. */
  private readonly nodes: IndexTable[];
  private readonly weights: Tensor[];
  private readonly ends: IndexTable[];

  constructor(
    private readonly axis: Axis,
    { quadrature, rule }: AdamsOptions,
  ) {
    const { count, isPeriodic } = axis;
    const width = rule === 'moulton' ? quadrature : quadrature + 1;
    const intervals = range(0, isPeriodic ? count : count - 1);
    // The first intervals have no history, and share the nodes of the first that has.
    const oldest = intervals.map((j) => (isPeriodic ? j + 2 - width : Math.max(j + 2 - width, 0)));
    const table = (cells: number[]): IndexTable =>
      new IndexTable(
        cells.map((cell) => (cell + count) % count),
        count,
      );
    const basis = lagrangeBasis(range(0, quadrature));
    this.nodes = range(0, width).map((m) => table(oldest.map((first) => first + m)));
    this.ends = [0, 1].map((end) => table(intervals.map((j) => j + end)));
    this.weights = range(0, width).map((m) =>
      tensor(oldest.map((first, j) => integralOf(basis[m] ?? [], j - first, j - first + 1))),
    );
  }

  integral(values: Tensor): Tensor {
    const terms = this.at(values).map((value, m) => value.mul(this.weights[m]));
    return addN(terms).mul(tensor(this.axis.spacing));
  }

  /** The integral of `values` times the slope of the bed. A constant gives the bed's own change. */
  againstBed(values: Tensor, bed: Tensor, typical: number): Tensor {
    const beds = this.at(bed);
    const basis = lagrangeBasis(range(0, beds.length));
    const slopes = beds.map((_, m) =>
      weightedChange(
        beds,
        basis.map((each) => valueOf(derivativeOf(each), m)),
        beds[0],
      ),
    );
    const highest = weightedChange(
      beds,
      basis.map((each) => derivativeOf(each, beds.length - 1)[0]),
      beds[0],
    );
    const first = addN(beds.slice(1).map((level, m) => level.sub(beds[m]).square()));
    const allowed = first.add(tensor((FLAT_BED * typical) ** 2)).mul(ROUGH_BED);
    const trust = highest.square().div(allowed).pow(4).add(1).reciprocal();

    const [behind, ahead] = this.ends.map((table) => gather(values, table));
    const [from, to] = this.ends.map((table) => gather(bed, table));
    const mean = behind.add(ahead).mul(0.5);
    const terms = this.at(values).map((value, m) =>
      value.sub(mean).mul(slopes[m].mul(this.weights[m]).mul(trust)),
    );
    return mean.mul(to.sub(from)).add(addN(terms));
  }

  private at(values: Tensor): Tensor[] {
    return this.nodes.map((table) => gather(broadcast(values, this.axis.count), table));
  }
}

export function adamsGlobalFlux(problem: GridProblem, options: AdamsOptions): GridScheme {
  refuseUnfit(problem, 'global-flux', options.quadrature + 2);
  const law = prebalanced(problem.law);
  const [axis] = problem.axes;
  const rule = new AdamsRule(axis, options);
  const tendency = (cells: Point): State => {
    const [perSlope, source] = [law.perSlope?.(cells, axis.normal), law.source?.(cells)];
    const integrals = eachUnknown(law, (name) =>
      addN([
        perSlope?.[name] ? rule.againstBed(perSlope[name], cells.bed, problem.typical.value) : 0,
        source?.[name] ? rule.integral(source[name]) : 0,
      ]),
    );
    const flux = { own: law.flux(cells, axis.normal), integrals };
    return problem.tendency(cells, () => globalBalance(problem, cells, flux, options), {});
  };
  return {
    cfl: 0.45,
    gaugeWidth: Math.max(options.order + 1, options.quadrature),
    advance: methodOfLines(problem, tableauOf(options.stepper, options.order), tendency),
  };
}
