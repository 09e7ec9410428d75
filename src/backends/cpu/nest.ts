import type { TileLoop } from '../../tensor/fusion/tiles.js';
import { type ChainLimit, cutIntoPhases } from './phases.js';
import { type Line, expand } from './primitives.js';

/** In a shorter loop, all rounds overlap anyway. */
const SMALLEST_PHASED = 32;

/**
 * A loop as both emitters write it. For each strip of elements it runs the shortcut if there is one
 * and its test holds, and otherwise each phase in turn.
 */
export interface Nest {
  phases: Line[][];
  shortcut?: { test: Line[]; body: Line[] };
  /** How many strips of memory the phases need on the thread's desk. */
  slots: number;
}

export function nestOf({ size, body, shortcut }: TileLoop, longestChain: ChainLimit): Nest {
  const lines = expand(body);
  return {
    ...(size < SMALLEST_PHASED
      ? { phases: [lines], slots: 0 }
      : cutIntoPhases(lines, longestChain)),
    shortcut: shortcut && { test: expand(shortcut.test), body: expand(shortcut.body) },
  };
}
