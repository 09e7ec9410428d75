import type { Axis } from '../../mesh/axis.js';
import type { Mesh } from '../../mesh/mesh.js';
import { type Holding, cellBasis, valueOf } from './polynomials.js';

/** Interpolation between `width` cells along each axis. A straight line would be second order. */
export function polynomialLocator(
  mesh: Mesh,
  axes: readonly Axis[],
  width: number,
  holding: Holding,
): Mesh['locate'] {
  const grid = mesh.grid!;
  const weightsAlong = (axis: Axis | undefined, distance: number): [number, number][] => {
    if (!axis) return [[0, 1]];
    const { count, spacing, isPeriodic } = axis;
    const [place, used] = [distance / spacing - 0.5, Math.min(width, count)];
    const centred = Math.round(place - (used - 1) / 2);
    const first = isPeriodic ? centred : Math.min(Math.max(centred, 0), count - used);
    return cellBasis(first - place, used, holding).map((polynomial, k) => [
      (first + k + count) % count,
      valueOf(polynomial, 0),
    ]);
  };
  return (x, y) =>
    mesh.locate(x, y) &&
    weightsAlong(axes[1], y - grid.y).flatMap(([row, ofRow]) =>
      weightsAlong(axes[0], x - grid.x).map(
        ([column, ofColumn]) => [row * grid.columns + column, ofRow * ofColumn] as const,
      ),
    );
}
