import Delaunator from 'delaunator';
import Flatbush from 'flatbush';

export interface ScatteredPoints {
  x: ArrayLike<number>;
  y: ArrayLike<number>;
  values: ArrayLike<number>;
}

/** So few points are the corners of a surface, and not samples that each stand for an area. */
const FEWEST_SAMPLES = 8;
/** Just over 45 degrees, so that the cone always holds an axis of a lattice. */
const COSINE_OF_CONE = 0.7;
/**
 * How far a point's value holds outside, in gaps to its neighbours: to the corner of a grid's cell,
 * or of a triangle, which can lie further from its centre than the next centre does.
 */
const REACH = { lattice: 0.75, irregular: 2 };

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
  let reach: number | undefined;

  return (absoluteX, absoluteY) => {
    const [atX, atY] = [absoluteX - originX, absoluteY - originY];
    const [nearest] = nearby.neighbors(atX, atY, 1);
    const distance = Math.hypot(x[nearest] - atX, y[nearest] - atY);
    if (distance < 1e-8) return values[nearest];
    const inside = (inTriangle ??= triangulate(x, y, values))(atX, atY);
    if (inside !== undefined) return inside;
    if (x.length <= FEWEST_SAMPLES) return undefined;
    const gapTo = (other: number): number =>
      Math.hypot(x[other] - x[nearest], y[other] - y[nearest]);
    const [awayX, awayY] = [atX - x[nearest], atY - y[nearest]];
    const isInLine = (other: number): boolean =>
      Math.abs((x[other] - x[nearest]) * awayX + (y[other] - y[nearest]) * awayY) >
      COSINE_OF_CONE * gapTo(other) * distance;
    // Long cells have their nearest neighbours beside them, so the gap along the way out counts too.
    const inLine = nearby.neighbors(x[nearest], y[nearest], 1, Infinity, isInLine);
    const gaps = [...inLine, ...nearby.neighbors(x[nearest], y[nearest], 4)].map(gapTo);
    reach ??= new Set(x).size * new Set(y).size <= 1.5 * x.length ? REACH.lattice : REACH.irregular;
    return distance <= reach * Math.max(...gaps) ? values[nearest] : undefined;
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
