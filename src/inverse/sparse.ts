/* A symmetric matrix that couples only nearby unknowns: found by probing, and solved directly. */
import type { Links } from './basis.js';

/** For each row, its entries that are not zero. */
type Rows = { columns: number[]; values: number[] }[];

/** A curvature couples unknowns this many links apart. */
const REACH = 2;
/** Beyond these, a factor takes too much memory or time. */
const MOST_ENTRIES = 3e7;
const MOST_OPERATIONS = 5e9;

/** Lists what lies within `reach` links of a node, nearest first. */
function surroundingsOf(neighbours: number[][]): (node: number, reach: number) => number[] {
  const visited = new Int32Array(neighbours.length);
  let visit = 0;
  return (node, reach) => {
    const found = [node];
    visited[node] = ++visit;
    for (let [from, depth] = [0, 0]; depth < reach && from < found.length; depth++) {
      for (const end = found.length; from < end; from++) {
        for (const next of neighbours[found[from]]) {
          if (visited[next] !== visit) found.push(next);
          visited[next] = visit;
        }
      }
    }
    return found;
  };
}

/** Columns that share no row are read from one product (Curtis, Powell and Reid 1974). */
export async function probe(
  size: number,
  { from, to }: Pick<Links, 'from' | 'to'>,
  times: (vector: Float64Array) => Promise<Float64Array>,
): Promise<Rows> {
  const neighbours = Array.from({ length: size }, (): number[] => []);
  from.forEach((node, link) => {
    neighbours[node].push(to[link]);
    neighbours[to[link]].push(node);
  });
  const around = surroundingsOf(neighbours);
  const colours = new Int32Array(size).fill(-1);
  const products: Float64Array[] = [];
  for (let node = 0; node < size; node++) {
    const taken = new Set(around(node, 2 * REACH).map((other) => colours[other]));
    for (colours[node] = 0; taken.has(colours[node]);) colours[node]++;
  }
  while (colours.includes(products.length))
    products.push(await times(Float64Array.from(colours, (each) => +(each === products.length))));
  return neighbours.map((_, row) => {
    const columns = around(row, REACH).filter((column) => products[colours[column]][row] !== 0);
    return { columns, values: columns.map((column) => products[colours[column]][row]) };
  });
}

/** Breadth first from a far end, reversed, so that entries lie near the diagonal (Cuthill-McKee). */
function narrowOrder(rows: Rows): number[] {
  const around = surroundingsOf(rows.map(({ columns }) => columns));
  const order = new Set<number>();
  for (const node of rows.keys()) {
    if (order.has(node)) continue;
    for (const each of around(around(node, Infinity).at(-1)!, Infinity)) order.add(each);
    order.add(node);
  }
  return [...order].reverse();
}

/** Solves with Cholesky's factor, kept from each row's first entry on. Undefined if too large. */
export function solverOf(rows: Rows): ((rightSide: Float64Array) => Float64Array) | undefined {
  const order = narrowOrder(rows);
  const position = new Int32Array(rows.length);
  order.forEach((node, i) => (position[node] = i));
  const firsts = order.map((node, i) => Math.min(i, ...rows[node].columns.map((c) => position[c])));
  const widths = firsts.map((first, i) => i - first + 1);
  const cost = (power: number): number => widths.reduce((total, each) => total + each ** power, 0);
  if (cost(1) > MOST_ENTRIES || cost(2) / 2 > MOST_OPERATIONS) return undefined;

  const factor = widths.map((width) => new Float64Array(width));
  factor.forEach((own, i) => {
    const [first, { columns, values }] = [firsts[i], rows[order[i]]];
    columns.forEach((c, k) => position[c] <= i && (own[position[c] - first] = values[k]));
    // Round-off must not make a stiff penalty indefinite.
    const least = 1e-13 * own[i - first];
    for (let j = first; j <= i; j++) {
      const [other, start] = [factor[j], firsts[j]];
      let rest = own[j - first];
      for (let k = Math.max(first, start); k < j; k++) rest -= own[k - first] * other[k - start];
      own[j - first] = j < i ? rest / other[j - start] : Math.sqrt(Math.max(rest, least));
    }
  });
  return (rightSide) => {
    const x = Float64Array.from(order, (node) => rightSide[node]);
    factor.forEach((own, i) => {
      for (let k = firsts[i]; k < i; k++) x[i] -= own[k - firsts[i]] * x[k];
      x[i] /= own.at(-1)!;
    });
    for (let i = x.length - 1; i >= 0; i--) {
      const [own, first] = [factor[i], firsts[i]];
      x[i] /= own.at(-1)!;
      for (let k = first; k < i; k++) x[k] -= own[k - first] * x[i];
    }
    return x.map((_, node) => x[position[node]]);
  };
}
