import type { Neighbours } from './connectivity.js';

/**
 * The cells front by front, as a flood from one end of the mesh would reach them (Cuthill and McKee
 * 1969). No neighbour is then further away in memory than a front is long.
 */
export function bandedOrder(neighboursOf: Neighbours, cellCount: number): Int32Array {
  const order = new Int32Array(cellCount);
  const floods = new Uint8Array(cellCount);
  /** Lists from `first` on all that `source` is connected to, and returns where the list ends. */
  const flood = (source: number, first: number): number => {
    const mark = ++floods[source];
    let end = first;
    order[end++] = source;
    for (let next = first; next < end; next++) {
      for (const other of neighboursOf(order[next])) {
        if (floods[other] === mark) continue;
        floods[other] = mark;
        order[end++] = other;
      }
    }
    return end;
  };
  for (let cell = 0, first = 0; cell < order.length; cell++) {
    // A first flood finds an end of this part of the mesh.
    if (!floods[cell]) first = flood(order[flood(cell, first) - 1], first);
  }
  return order;
}
