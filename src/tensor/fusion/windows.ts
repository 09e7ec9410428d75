/*
 * What the loops of a group hand each other lives in windows: arrays that overlap in memory, each
 * overwriting what the next has finished with, so that all of them stay in the cache.
 */
import type { Tensor } from '../tensor.js';
import { accessesOf } from './groups.js';
import { ALIGNMENT } from './layout.js';
import type { Pass } from './schedule.js';

/** Elements in a tile. Sums are added up tile by tile, so their round-off depends on it. */
export const TILE = 1024;
/** A loop takes a tile in strips of this many elements, which are the same for any threads. */
export const STRIP = 64;

/** How a loop keeps step with the tile. */
export interface Pace {
  /** How far it runs ahead of the tile, and how far before a first tile it has to start. */
  lead: number;
  lag: number;
  /** The offsets of its windows that are read beyond the array's ends, where they must be zero. */
  shifted: number[];
}

export interface Arrangement {
  paces: Pace[];
  offsets: Map<Tensor, number>;
  /** The tiles before the first in which some loop already runs. */
  runUp: number;
  /** The memory that the windows take at any moment. */
  span: number;
}

const roundUp = (count: number, unit = ALIGNMENT): number => Math.ceil(count / unit) * unit;

/** Spaces the loops of a group, each ahead of its readers, and places its windows. */
export function arrange(group: Pass[], windows: Tensor[]): Arrangement {
  const paces = group.map((): Pace => ({ lead: 0, lag: 0, shifted: [] }));
  const paceOf = (node: Tensor): Pace | undefined =>
    paces[group.findIndex(({ roots }) => roots.has(node))];
  /** For each array, the oldest element that is still read, counted from the tile's start. */
  const oldest = new Map<Tensor, number>();
  const shifted = new Set<Tensor>();
  for (let i = group.length - 1; i >= 0; i--) {
    for (const { node, shift = 0 } of accessesOf(group[i])) {
      const [reader, writer] = [paces[i], paceOf(node)];
      if (!writer || writer === reader) continue;
      writer.lead = Math.max(writer.lead, roundUp(reader.lead + shift, STRIP));
      writer.lag = Math.max(writer.lag, roundUp(reader.lag - shift, STRIP));
      oldest.set(node, Math.min(oldest.get(node) ?? Infinity, reader.lead + shift));
      if (shift) shifted.add(node);
    }
  }
  const runUp = Math.ceil(Math.max(...paces.map(({ lead, lag }) => lead + lag)) / TILE);
  const offsets = new Map<Tensor, number>();
  // The last window so far, and how far ahead of the tile it is written.
  let [offset, ahead] = [-TILE, runUp * TILE];
  for (const node of windows) {
    const pace = paceOf(node)!;
    offset += TILE + spacing(ahead - Math.min(oldest.get(node) ?? Infinity, pace.lead));
    offsets.set(node, offset);
    if (shifted.has(node)) pace.shifted.push(offset);
    ahead = pace.lead;
  }
  return { paces, offsets, runUp, span: offset + TILE + spacing(ahead) };
}

/** The room between two windows. It has few values, so that many meshes share compiled code. */
function spacing(needed: number): number {
  const room = needed <= 2 * STRIP ? 2 * STRIP : Math.max(TILE, 2 ** Math.ceil(Math.log2(needed)));
  // The rest puts neighbouring windows on different cache sets.
  return room + 5 * ALIGNMENT;
}
