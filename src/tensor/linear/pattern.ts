import type { IndexTable } from '../index-table.js';
import { recordSolve } from './iteration.js';
import { Assembly } from './matrix.js';
import type { Coarsening } from './multigrid.js';
import { Recorder, type Tape, runTape } from './tape.js';

let nextId = 0;

/**
 * Where a square matrix has entries: in row i, the k-th coefficient multiplies the unknown
 * `columns[k].indices[i]`, or none if that is -1. Entries that coincide add up. An element whose
 * row has no entry takes no part, and no other row may name it.
 *
 * Without `levels` the system is eliminated, which suits lines and small meshes. With them it is
 * solved by BiCGStab and multigrid, which suits elliptic equations.
 */
export class Pattern {
  readonly id = nextId++;
  readonly size: number;
  private knownTape?: Tape;
  private knownTransposed?: Pattern;

  constructor(
    readonly columns: readonly IndexTable[],
    private readonly levels: readonly Coarsening[] = [],
    readonly isTransposed = false,
  ) {
    this.size = columns[0].range;
    if (columns.some(({ length, range }) => length !== this.size || range !== this.size))
      throw new RangeError('The tables of a pattern must have one entry for each unknown');
  }

  /** The transposed matrix, with the same coefficients. */
  get transposed(): Pattern {
    if (!this.knownTransposed) {
      this.knownTransposed = new Pattern(this.columns, this.levels, !this.isTransposed);
      this.knownTransposed.knownTransposed = this;
    }
    return this.knownTransposed;
  }

  /** Its inputs are the right side, then the coefficients. */
  get tape(): Tape {
    return (this.knownTape ??= this.record());
  }

  /** The solution on the host, in f64. */
  solve(args: readonly ArrayLike<number>[]): Float64Array {
    const { tape } = this;
    const work = new Float64Array(tape.workLength);
    const constants = tape.constants('f64');
    work.set(constants, work.length - constants.length);
    args.forEach((values, i) => work.set(values, tape.inputs[i]));
    runTape(tape.code, work);
    return work.slice(tape.output, tape.output + this.size);
  }

  private record(): Tape {
    const tape = new Recorder();
    const right = tape.vector(this.size);
    const coefficients = this.columns.map(() => tape.vector(this.size));
    const assembly = new Assembly(tape);
    this.columns.forEach(({ indices }, k) =>
      indices.forEach((column, row) => {
        if (column < 0) return;
        if (this.isTransposed) assembly.add(column, row, coefficients[k] + row);
        else assembly.add(row, column, coefficients[k] + row);
      }),
    );
    const { matrix, steps } = assembly.finish();
    tape.play(steps);
    const solution = recordSolve(tape, matrix, this.levels, right, this.size);
    return tape.finish([right, ...coefficients], solution);
  }
}
