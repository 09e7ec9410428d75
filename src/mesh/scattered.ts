import Delaunator from 'delaunator';
import Flatbush from 'flatbush';

export interface ScatteredPoints {
  x: ArrayLike<number>;
  y: ArrayLike<number>;
  values: ArrayLike<number>;
}

/**
 * Interpolates linearly on the Delaunay triangles of scattered points. Just outside them, within
 * the points' own spacing, the nearest value holds; further out there is none.
 */
export function scatteredInterpolator(
  points: ScatteredPoints,
): (x: number, y: number) => number | undefined {
  const { values } = points;
  // Map coordinates in the millions would cost the areas their digits.
  const [originX, originY] = [points.x[0], points.y[0]];
  const x = Float64Array.from(points.x, (value) => value - originX);
  const y = Float64Array.from(points.y, (value) => value - originY);
  const nearby = new Flatbush(x.length);
  x.forEach((_, point) => nearby.add(x[point], y[point]));
  nearby.finish();
  let inTriangle: ReturnType<typeof triangulate> | undefined;

  return (absoluteX, absoluteY) => {
    const [atX, atY] = [absoluteX - originX, absoluteY - originY];
    const [nearest] = nearby.neighbors(atX, atY, 1);
    const distance = Math.hypot(x[nearest] - atX, y[nearest] - atY);
    if (distance < 1e-8) return values[nearest];
    const inside = (inTriangle ??= triangulate(x, y, values))(atX, atY);
    if (inside !== undefined) return inside;
    const gaps = nearby
      .neighbors(x[nearest], y[nearest], 4)
      .map((other) => Math.hypot(x[other] - x[nearest], y[other] - y[nearest]));
    const isDense = x.length > 8;
    return isDense && distance <= 0.75 * Math.max(...gaps) ? values[nearest] : undefined;
  };
}

function triangulate(
  x: Float64Array,
  y: Float64Array,
  values: ArrayLike<number>,
): (x: number, y: number) => number | undefined {
  const { triangles } = new Delaunator(
    new Float64Array(2 * x.length).map((_, i) => (i % 2 ? y : x)[i >> 1]),
  );
  if (triangles.length === 0) return () => undefined;
  const boxes = new Flatbush(triangles.length / 3);
  for (let first = 0; first < triangles.length; first += 3) {
    const [a, b, c] = triangles.subarray(first, first + 3);
    boxes.add(
      Math.min(x[a], x[b], x[c]),
      Math.min(y[a], y[b], y[c]),
      Math.max(x[a], x[b], x[c]),
      Math.max(y[a], y[b], y[c]),
    );
  }
  boxes.finish();
  return (atX, atY) => {
    const doubleArea = (p: number, q: number): number =>
      (x[p] - atX) * (y[q] - atY) - (x[q] - atX) * (y[p] - atY);
    for (const triangle of boxes.search(atX, atY, atX, atY)) {
      const [a, b, c] = triangles.subarray(3 * triangle, 3 * triangle + 3);
      const areas = [doubleArea(b, c), doubleArea(c, a), doubleArea(a, b)];
      const [wa, wb, wc] = areas.map((area) => area / (areas[0] + areas[1] + areas[2]));
      if (Math.min(wa, wb, wc) >= -1e-10)
        return values[a] + wb * (values[b] - values[a]) + wc * (values[c] - values[a]);
    }
    return undefined;
  };
}
