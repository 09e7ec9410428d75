import type { Stencil } from '../tensor/ops.js';
import type { Mesh } from './mesh.js';

/** A line integral: weights in metres, and for each the direction in which flow counts as positive. */
export interface Crossing {
  stencil: Stencil;
  crossing: [number, number][];
}

const MOST_POINTS = 5000;

/**
 * Integrates along a polyline, leaving out what lies outside the mesh. Flow is positive if the
 * line runs from its left bank to its right. Undefined if the line misses the mesh.
 */
export function crossSection(
  mesh: Mesh,
  vertices: readonly (readonly number[])[],
): Crossing | undefined {
  const spacing = mesh.spacing.reduce((least, value) => Math.min(least, value)) / 4;
  const found: Crossing = { stencil: [], crossing: [] };
  vertices.slice(1).forEach(([endX, endY], i) => {
    const [startX, startY] = vertices[i];
    const [dx, dy] = [endX - startX, endY - startY];
    const length = Math.hypot(dx, dy);
    const count = Math.min(Math.ceil(length / spacing), MOST_POINTS);
    const at = (share: number): Stencil | undefined =>
      mesh.locate(startX + share * dx, startY + share * dy);
    const weights = new Map<number, number>();
    for (let piece = 0; piece < count; piece++) {
      const [from, to] = insidePart(at, piece / count, (piece + 1) / count);
      for (const [cell, weight] of at((from + to) / 2) ?? []) {
        weights.set(cell, (weights.get(cell) ?? 0) + weight * (to - from) * length);
      }
    }
    found.stencil = [...found.stencil, ...weights];
    weights.forEach(() => found.crossing.push([-dy / length, dx / length]));
  });
  return found.stencil.length ? found : undefined;
}

/** Trims a short piece of a line to the mesh's edge, by bisection. */
function insidePart(at: (share: number) => unknown, from: number, to: number): [number, number] {
  const startsInside = Boolean(at(from));
  if (startsInside === Boolean(at(to))) return [from, to];
  let [inside, outside] = startsInside ? [from, to] : [to, from];
  for (let halving = 0; halving < 20; halving++) {
    const middle = (inside + outside) / 2;
    if (at(middle)) inside = middle;
    else outside = middle;
  }
  return startsInside ? [from, inside] : [inside, to];
}
