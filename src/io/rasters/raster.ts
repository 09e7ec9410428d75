import type { Lattice } from '../../mesh/mesh.js';
import type { Projection } from '../projection.js';

export const MOST_PIXELS = 100_000_000;

/** Taken for no data in a raster that names no marker of its own. */
export const USUAL_NO_DATA = [-9999, -32767, -32768, -99999, -999999];

/** A block of pixels, counted from the lower left. */
export interface Window {
  column: number;
  row: number;
  columns: number;
  rows: number;
}

/** A raster whose header has been read. */
export interface Raster {
  /** In the map's own unit. */
  lattice: Lattice;
  projection?: Projection;
  /** Metres in the unit of the values, if the file states one. */
  metresPerValue?: number;
  /** Values along rows from below, with NaN where there are no data. */
  read(window: Window): Promise<Float64Array>;
}

/** Programs mark gaps with the largest single-precision number, often without saying so. */
export function isImplausible(value: number): boolean {
  return !(Math.abs(value) < 1e38);
}
