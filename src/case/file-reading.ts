import type { Case, Path } from './case.js';
import type { Tabulated } from './tabulated.js';
import { unitFactor } from './units.js';

/** What a case says about the numbers of a raster or a mesh file. Factors turn them into SI. */
export interface FileReading {
  lengthFactor?: number;
  /** Added to x and y, in metres. */
  shift: [number, number];
  factor?: number;
  offset: number;
  isGap?(value: number): boolean;
}

type Keys = Pick<Tabulated, 'unit' | 'offset' | 'lengthUnit' | 'xOffset' | 'yOffset' | 'missing'>;

export function fileReading(source: Case, path: Path, written: Keys, unit: string): FileReading {
  const factorOf = (key: 'unit' | 'lengthUnit', target: string): number | undefined => {
    const stated = written[key];
    return stated === undefined
      ? stated
      : source.within([...path, key], () => unitFactor(stated, target));
  };
  const amountOf = (key: 'offset' | 'xOffset' | 'yOffset', target: string): number =>
    source.amount([...path, key], written[key] ?? 0, target);
  const gaps = new Set(
    [written.missing ?? []].flat().flatMap((mark) => [+mark, Math.fround(+mark)]),
  );
  return {
    lengthFactor: factorOf('lengthUnit', 'm'),
    shift: [amountOf('xOffset', 'm'), amountOf('yOffset', 'm')],
    factor: factorOf('unit', unit),
    offset: amountOf('offset', unit),
    isGap: gaps.size > 0 ? (value) => gaps.has(value) : undefined,
  };
}
