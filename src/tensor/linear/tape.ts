/*
 * A linear solver as data. With the sparsity known, elimination, multigrid and Krylov steps are all
 * lists of assignments of one form over one array of work memory:
 *
 *   work[to] = (work[from] - Σ work[a] * work[b]) / work[divisor], or zero if the divisor is zero.
 *
 * So each solver is written once, and a back end needs only the few lines of `runTape`.
 */
import { ALIGNMENT } from '../fusion/layout.js';

/**
 * The kinds of step. A step takes four integers: its kind, then
 * - for ASSIGN, where its assignments begin and end; they are independent of each other;
 * - for MEASURE the same, but each product counts as minus its magnitude;
 * - for JUMP, two slots and where to go on if the first holds no more than the second.
 *
 * An assignment also takes four: `to`, `from`, `divisor`, and where its pairs of factors begin.
 * They end where those of the next one begin.
 */
export const [STOP, ASSIGN, MEASURE, JUMP] = [0, 1, 2, 3];

export type Precision = 'f32' | 'f64';

export interface Tape {
  /** The steps, from position zero, then the assignments, then their factors. */
  code: Int32Array;
  workLength: number;
  /** Where the op's arguments go, and where its result comes from. */
  inputs: number[];
  output: number;
  /** The last elements of the work memory. No step changes them. */
  constants(precision: Precision): Float64Array;
}

/** What every tape means. */
export function runTape(code: Int32Array, work: Float64Array): void {
  for (let step = 0; code[step] !== STOP;) {
    const [kind, first, second] = [code[step], code[step + 1], code[step + 2]];
    if (kind === JUMP) {
      step = work[first] <= work[second] ? code[step + 3] : step + 4;
      continue;
    }
    for (let row = first; row < second; row += 4) {
      let total = work[code[row + 1]];
      for (let k = code[row + 3]; k < code[row + 7]; k += 2) {
        const product = work[code[k]] * work[code[k + 1]];
        total = kind === MEASURE ? total + Math.abs(product) : total - product;
      }
      const divisor = work[code[row + 2]];
      work[code[row]] = divisor === 0 ? 0 : total / divisor;
    }
    step += 4;
  }
}

/** A position in the work memory. Until the tape is finished, constants have negative ones. */
export type Slot = number;

export interface Assignment {
  to: Slot;
  from?: Slot;
  /** Pairs of factors, in a flat list. */
  minus?: readonly Slot[];
  over?: Slot;
}

/** One step, or none. It may be played any number of times, and is stored once. */
export type Steps = [kind: number, first: number, end: number][];

/** Products in one assignment of a long sum. The order of additions is the same on every device. */
const CHUNK = 64;

export class Recorder {
  private readonly steps: number[] = [];
  private readonly rows: number[] = [];
  private readonly factors: number[] = [];
  private readonly values: Record<Precision, number>[] = [];
  private readonly known = new Map<number, Slot>();
  private used = 0;
  readonly zero = this.constant(0);
  readonly one = this.constant(1);
  readonly minusOne = this.constant(-1);

  scalar(): Slot {
    return this.used++;
  }

  /** The first of `length` slots, aligned and padded so that a loop kernel may write them. */
  vector(length: number): Slot {
    const align = (count: number): number => Math.ceil(count / ALIGNMENT) * ALIGNMENT;
    const start = align(this.used);
    this.used = start + align(length);
    return start;
  }

  constant(value: number | Record<Precision, number>): Slot {
    if (typeof value !== 'number') return -this.values.push(value);
    if (!this.known.has(value)) this.known.set(value, this.constant({ f32: value, f64: value }));
    return this.known.get(value)!;
  }

  /** One step, with an assignment for each item that gives one. */
  each<Item>(
    items: Iterable<Item>,
    assign: (item: Item) => Assignment | undefined,
    kind = ASSIGN,
  ): Steps {
    const first = this.rows.length;
    for (const item of items) {
      const assignment = assign(item);
      if (!assignment) continue;
      const { to, from = this.zero, minus = [], over = this.one } = assignment;
      this.rows.push(to, from, over, this.factors.length);
      for (const slot of minus) this.factors.push(slot);
    }
    return this.rows.length > first ? [[kind, first, this.rows.length]] : [];
  }

  /** Assignments that may each read the one before. */
  inTurn(...assignments: Assignment[]): Steps {
    return assignments.flatMap((assignment) => this.each([assignment], () => assignment));
  }

  /** The sum of products over the items, or with MEASURE the sum of their magnitudes. */
  total(to: Slot, items: readonly number[], pair: (item: number) => Slot[], kind = ASSIGN): Steps {
    const parts = Array.from({ length: Math.ceil(items.length / CHUNK) }, () => this.scalar());
    const partOf = (k: number): Assignment => ({
      to: parts[k],
      minus: items.slice(k * CHUNK, (k + 1) * CHUNK).flatMap(pair),
    });
    const sign = kind === MEASURE ? this.minusOne : this.one;
    return [
      ...this.each(parts.keys(), partOf, kind),
      ...this.inTurn({ to, minus: parts.flatMap((part) => [part, sign]) }),
    ];
  }

  play(...lists: Steps[]): void {
    for (const [kind, first, end] of lists.flat()) this.steps.push(kind, first, end, 0);
  }

  /**
   * Plays `body` up to `most` times, then `otherwise`. The body is given a function that leaves
   * both behind if its first slot holds no more than its second.
   */
  repeat(
    most: number,
    body: (leaveIf: (small: Slot, large: Slot) => void) => void,
    otherwise: Steps = [],
  ): void {
    const left = this.scalar();
    this.play(this.inTurn({ to: left, from: this.constant(most) }));
    const [start, exits]: [number, number[]] = [this.steps.length, []];
    body((small, large) => exits.push(this.steps.push(JUMP, small, large, 0) - 1));
    this.play(this.inTurn({ to: left, from: left, minus: [this.one, this.one] }));
    this.steps.push(JUMP, this.one, left, start);
    this.play(otherwise);
    for (const exit of exits) this.steps[exit] = this.steps.length;
  }

  finish(inputs: Slot[], output: Slot): Tape {
    const { steps, rows, factors, values } = this;
    const workLength = this.used + values.length;
    const place = (slot: Slot): number => (slot < 0 ? workLength + slot : slot);
    const rowsAt = steps.length + 4;
    const factorsAt = rowsAt + rows.length + 4;
    const code = new Int32Array(factorsAt + factors.length);
    steps.forEach((value, i) => {
      const isJump = steps[i - (i % 4)] === JUMP;
      code[i] = i % 4 === 0 || i % 4 === 3 ? value : isJump ? place(value) : rowsAt + value;
    });
    rows.forEach((value, i) => (code[rowsAt + i] = i % 4 === 3 ? factorsAt + value : place(value)));
    code[factorsAt - 1] = code.length;
    factors.forEach((slot, i) => (code[factorsAt + i] = place(slot)));
    return { code, workLength, inputs, output, constants: inPrecision(values.toReversed()) };
  }
}

function inPrecision(values: Record<Precision, number>[]): Tape['constants'] {
  return (precision) => Float64Array.from(values, (value) => value[precision]);
}
