import type { Recorder, Slot, Steps } from './tape.js';

/** For each unknown, the slots of its row by column. Elements without a row take no part. */
export type Matrix = Map<number, Map<number, Slot>>;

/** Steps that solve a system, or nearly, from one vector of work memory into another. */
export interface Inverse {
  /** Played once for each matrix. */
  prepare: Steps;
  apply: Steps;
}

/** Collects the terms of a matrix's entries, each a slot times a fixed weight. */
export class Assembly {
  private readonly terms = new Map<number, Map<number, Slot[]>>();

  constructor(private readonly tape: Recorder) {}

  add(row: number, column: number, slot: Slot, weight = 1): void {
    const entries = this.terms.get(row) ?? this.terms.set(row, new Map([[row, []]])).get(row)!;
    const terms = entries.get(column) ?? entries.set(column, []).get(column)!;
    terms.push(slot, this.tape.constant(-weight));
  }

  finish(): { matrix: Matrix; steps: Steps } {
    const { tape } = this;
    const sums: { to: Slot; minus: Slot[] }[] = [];
    const slotOf = (minus: Slot[]): Slot => {
      if (minus.length === 2 && minus[1] === tape.minusOne) return minus[0];
      return sums[sums.push({ to: tape.scalar(), minus }) - 1].to;
    };
    const matrix: Matrix = new Map();
    for (const [row, entries] of [...this.terms].sort(([a], [b]) => a - b))
      matrix.set(row, new Map([...entries].map(([column, terms]) => [column, slotOf(terms)])));
    return { matrix, steps: tape.each(sums, (sum) => sum) };
  }
}

/** The pairs of factors in one row's product with a vector, for the columns that count. */
export function products(
  matrix: Matrix,
  row: number,
  vector: Slot,
  counts: (column: number) => boolean = () => true,
): Slot[] {
  const pairs: Slot[] = [];
  for (const [column, slot] of matrix.get(row)!)
    if (counts(column)) pairs.push(slot, vector + column);
  return pairs;
}

/** For each unknown, the others that its row or its column names. */
export function neighboursIn(matrix: Matrix): Map<number, Set<number>> {
  const neighbours = new Map([...matrix.keys()].map((row) => [row, new Set<number>()]));
  for (const [row, entries] of matrix) {
    for (const column of entries.keys()) {
      if (column === row) continue;
      neighbours.get(row)!.add(column);
      neighbours.get(column)!.add(row);
    }
  }
  return neighbours;
}
