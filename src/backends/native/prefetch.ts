/* A loop over a large mesh walks through more arrays than the processor follows by itself. */
import type { Contracted } from '../../tensor/fusion/contract.js';
import type { Place } from '../../tensor/fusion/kernel.js';
import { SMALLEST_UNCACHED } from '../../tensor/fusion/schedule.js';
import type { TiledPlan } from '../../tensor/fusion/tiles.js';
import type { IndexTable } from '../../tensor/index-table.js';
import type { Line } from '../cpu/primitives.js';

/** How many elements ahead memory is asked for. */
export const PREFETCH_DISTANCE = 256;

/** An array in the order of the loop, or in that of a table; without a place, the table itself. */
export interface Stream {
  place?: Place;
  table?: IndexTable;
}

function placeOf(line: Line | Contracted): Place | undefined {
  if (line.kind === 'store') return line.to;
  return line.kind === 'load' || line.kind === 'gather' ? line.from : undefined;
}

/**
 * For each kernel, the places that are not in the cache when it comes to them: arrays that no
 * earlier loop of its stage has touched, and the foremost window, which slides onto new memory.
 */
export function coldPlaces({ kernels, stages, scratchFrame }: TiledPlan): Set<Place>[] {
  const cold = kernels.map(() => new Set<Place>());
  for (const stage of stages) {
    if (stage.kind !== 'tiled' || stage.size < SMALLEST_UNCACHED) continue;
    const touched = new Set<string>();
    let foremost: { index: number; place: Place } | undefined;
    for (const index of stage.sweeps.flatMap((sweep) => sweep.kernels)) {
      const kernel = kernels[index];
      const places =
        kernel.kind === 'loop' ? kernel.body.flatMap((line) => placeOf(line) ?? []) : [];
      // Of several reads of an array, the one furthest ahead serves the others.
      for (const place of places.sort((a, b) => (b.shift ?? 0) - (a.shift ?? 0))) {
        const start = place.offset - (place.shift ?? 0);
        if (touched.has(`${place.frame} ${start}`)) continue;
        touched.add(`${place.frame} ${start}`);
        if (place.frame <= scratchFrame) cold[index].add(place);
        else if (!foremost || start > foremost.place.offset) foremost = { index, place };
      }
    }
    if (foremost) cold[foremost.index].add(foremost.place);
  }
  return cold;
}

/** What a body should ask for ahead of time. */
export function streamsOf(body: readonly Line[], size: number, cold: Set<Place>): Stream[] {
  if (size < SMALLEST_UNCACHED) return [];
  const streams = new Map<Place | IndexTable, Stream>();
  for (const line of body) {
    const place = placeOf(line);
    const table = line.kind === 'gather' ? line.table : undefined;
    if (table) streams.set(table, { table });
    if (place && cold.has(place) && !streams.has(place)) streams.set(place, { place, table });
  }
  return [...streams.values()];
}
