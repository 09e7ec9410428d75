import Flatbush from 'flatbush';
import type { Mesh } from './mesh.js';

/** Vertices in either order. The first need not be repeated at the end. */
export type Ring = [x: number, y: number][];
/** An outer ring, then any holes. */
export type Polygon = Ring[];

export function extentOf(vertices: Ring): Mesh['extent'] {
  const span = (axis: number): [number, number] => [
    vertices.reduce((least, vertex) => Math.min(least, vertex[axis]), Infinity),
    vertices.reduce((most, vertex) => Math.max(most, vertex[axis]), -Infinity),
  ];
  return { x: span(0), y: span(1) };
}

/**
 * Finds the first polygon that holds a point, or -1. A point on a line that two polygons share
 * belongs to exactly one of them, unless `margin` widens each by that distance.
 */
export function polygonFinder(polygons: Polygon[], margin = 0): (x: number, y: number) => number {
  if (polygons.length === 0) return () => -1;
  const boxes = new Flatbush(polygons.length);
  const tests = polygons.map((polygon) => {
    const { x, y } = extentOf(polygon[0]);
    boxes.add(x[0] - margin, y[0] - margin, x[1] + margin, y[1] + margin);
    return insideTest(polygon, margin);
  });
  boxes.finish();
  return (x, y) =>
    boxes
      .search(x, y, x, y)
      .sort((a, b) => a - b)
      .find((polygon) => tests[polygon](x, y)) ?? -1;
}

/** Counts the sides that a ray to the east crosses. The index spares a long shoreline's other sides. */
function insideTest(polygon: Polygon, margin: number): (x: number, y: number) => boolean {
  const sides = polygon.flatMap((ring) =>
    ring.map((to, i) => {
      const from = ring.at(i - 1)!;
      return from[1] < to[1] ? [...from, ...to] : [...to, ...from];
    }),
  );
  const boxes = new Flatbush(sides.length);
  for (const [lowX, lowY, highX, highY] of sides)
    boxes.add(Math.min(lowX, highX), lowY, Math.max(lowX, highX), highY);
  boxes.finish();
  return (x, y) => {
    let isInside = false;
    for (const side of boxes.search(x - margin, y - margin, Infinity, y + margin)) {
      const [lowX, lowY, highX, highY] = sides[side];
      const [alongX, alongY, toX, toY] = [highX - lowX, highY - lowY, x - lowX, y - lowY];
      if (y >= lowY && y < highY && alongX * toY > alongY * toX) isInside = !isInside;
      if (margin === 0) continue;
      const share = (toX * alongX + toY * alongY) / (alongX ** 2 + alongY ** 2);
      const nearest = Math.min(Math.max(share || 0, 0), 1);
      if (Math.hypot(toX - nearest * alongX, toY - nearest * alongY) <= margin) return true;
    }
    return isInside;
  };
}
