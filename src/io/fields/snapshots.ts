import type { Outline } from '../../mesh/mesh.js';
import type { Projection } from '../projection.js';

/** Values in every cell, at one or more times. */
export interface SnapshotSeries {
  name: string;
  /** In seconds. */
  times: number[];
  units: Record<string, string>;
  /** One for each time. */
  frames: Record<string, Float64Array>[];
  /** The date and time, in ISO 8601, from which the times count. */
  epoch?: string;
}

/** A mesh in the coordinates of its map. In 1D, each cell has two corners. */
export interface Drawing extends Outline {
  dimension: 1 | 2;
  centreX: Float64Array;
  centreY: Float64Array;
  projection?: Projection;
}

/** Text as the content of an XML element or attribute. XML cannot hold control characters at all. */
export function escapeXml(text: string): string {
  return text.replace(/\p{Cc}/gu, ' ').replace(/[<>&"']/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

/** Maps each name to one that `clean` has made safe, and that differs from the others in any case. */
export function safeNames(
  names: string[],
  clean: (name: string) => string,
  reserved: string[] = [],
): Map<string, string> {
  const taken = new Set(reserved.map((name) => name.toLowerCase()));
  return new Map(
    names.map((name) => {
      let safe = clean(name);
      for (let i = 2; taken.has(safe.toLowerCase()); i++) safe = `${clean(name)}_${i}`;
      taken.add(safe.toLowerCase());
      return [name, safe];
    }),
  );
}

/** The bytes of an array, in the little-endian order of every machine that the solver runs on. */
export function bytesOf(values: ArrayBufferView): Buffer {
  return Buffer.from(values.buffer, values.byteOffset, values.byteLength);
}
