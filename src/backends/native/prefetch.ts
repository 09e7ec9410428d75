/* A loop over a large mesh walks through more arrays than the processor follows by itself. */
import type { Place } from '../../tensor/fusion/kernel.js';
import { SMALLEST_UNCACHED } from '../../tensor/fusion/schedule.js';
import type { IndexTable } from '../../tensor/index-table.js';
import type { Line } from '../cpu/primitives.js';

/** How many elements ahead memory is asked for. */
export const PREFETCH_DISTANCE = 128;

/** An array in the order of the loop, or in that of a table; without a place, the table itself. */
export interface Stream {
  place?: Place;
  table?: IndexTable;
}

/** What a body should ask for ahead of time. Windows, which follow scratch, are in the cache already. */
export function streamsOf(body: readonly Line[], size: number, scratchFrame: number): Stream[] {
  if (size < SMALLEST_UNCACHED) return [];
  const streams = new Map<Place | IndexTable, Stream>();
  for (const line of body) {
    if (line.kind !== 'load' && line.kind !== 'store' && line.kind !== 'gather') continue;
    const place = line.kind === 'store' ? line.to : line.from;
    const table = line.kind === 'gather' ? line.table : undefined;
    if (table) streams.set(table, { table });
    if (place.frame <= scratchFrame && !streams.has(place)) streams.set(place, { place, table });
  }
  return [...streams.values()];
}
