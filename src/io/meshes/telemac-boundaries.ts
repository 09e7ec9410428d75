import { InputError } from '../../errors.js';
import type { Outline } from '../../mesh/mesh.js';
import { cardsOf } from '../words.js';
import { type MeshFile, append, outerSides } from './mesh-file.js';

const WALL = 2;

/**
 * The liquid boundaries of a .cli file, numbered as TELEMAC does: from the south-west corner of
 * each contour, with the water on the left. A side that touches a wall node is wall, and a new
 * boundary starts where the codes for depth or velocity change.
 */
export function parseLiquidBoundaries(
  text: string,
  file: string,
  mesh: Outline,
  meshFile: string,
): MeshFile['boundaries'] {
  const ahead = new Map<number, number[]>();
  for (const { from, to } of outerSides(mesh, meshFile)) append(ahead, from, to);
  const codes = new Map<number, string | undefined>();
  for (const card of cardsOf(text, file)) {
    const [depth, velocity, node] = [0, 1, 11].map((at) => card.integer(at));
    if (!ahead.has(node - 1)) throw card.error(`node ${node} is not on the edge of ${meshFile}`);
    codes.set(node - 1, depth === WALL ? undefined : `${depth} ${velocity}`);
  }
  if (codes.size < ahead.size) {
    const reason = `the file lists ${codes.size} nodes, but the edge of ${meshFile} has ${ahead.size}`;
    throw new InputError(reason, { file });
  }

  const boundaries: MeshFile['boundaries'] = new Map();
  const isPending = (node: number): boolean => ahead.get(node)!.length > 0;
  const liquid = [...codes.keys()].filter((node) => codes.get(node));
  let count = 0;
  while (liquid.some(isPending)) {
    const sides: [number, number][] = [];
    for (let from = southWest(mesh, [...ahead.keys()].filter(isPending)); isPending(from);) {
      const to = ahead.get(from)!.pop()!;
      sides.push([from, to]);
      from = to;
    }
    const kinds = sides.map(([from, to]) => codes.get(to) && codes.get(from));
    // A boundary that runs through the corner is the first, on both sides of it.
    const wraps = kinds[0] ? kinds.findLastIndex((kind) => kind !== kinds[0]) + 1 : sides.length;
    const first = count + 1;
    sides.forEach((side, i) => {
      if (!kinds[i]) return;
      if (i === 0 || (i < wraps && kinds[i] !== kinds[i - 1])) count++;
      append(boundaries, String(i < wraps ? count : first), side);
    });
  }
  return boundaries;
}

/** The least x + y, and of those that nearly tie, the least y. */
function southWest({ x, y }: Outline, nodes: number[]): number {
  const sums = Float64Array.from(nodes, (node) => x[node] + y[node]);
  const [least, most] = [Math.min, Math.max].map((pick) => sums.reduce((a, b) => pick(a, b)));
  return nodes
    .filter((_, i) => sums[i] - least <= 1e-4 * (most - least))
    .reduce((best, node) => (y[node] < y[best] ? node : best));
}
