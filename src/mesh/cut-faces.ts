import { IndexTable } from '../tensor/index-table.js';
import { type ScatterPart, gather } from '../tensor/ops.js';
import { type Tensor, broadcast, tensor } from '../tensor/tensor.js';
import type { Edge } from './edge.js';
import { type FaceSet, type Mesh, separation } from './mesh.js';

export type Line = readonly (readonly number[])[];

/** Faces as short ways across them: where each starts, and how far it goes. */
interface Ways {
  x: Float64Array;
  y: Float64Array;
  dx: Float64Array;
  dy: Float64Array;
}

/** 1 if a way crosses the line with the line's start on its left, -1 the other way, else 0. */
function crossings(line: Line, { x, y, dx, dy }: Ways, face: number): number {
  let total = 0;
  for (let i = 1; i < line.length; i++) {
    const [ax, ay, bx, by] = [
      line[i - 1][0] - x[face],
      line[i - 1][1] - y[face],
      line[i][0] - x[face],
      line[i][1] - y[face],
    ];
    if (dx[face] * ay > dy[face] * ax === dx[face] * by > dy[face] * bx) continue;
    const isBeyond = (px: number, py: number): number =>
      +((bx - ax) * (py - ay) > (by - ay) * (px - ax));
    total += isBeyond(dx[face], dy[face]) - isBeyond(0, 0);
  }
  return total;
}

/**
 * Sums fluxes over the faces that part the cells on one side of each line from those on the
 * other. Element k of the result is for line k, and is exactly what the scheme carries across.
 */
export class CutFaces {
  private readonly known = new Map<FaceSet | Edge, (flux: Tensor) => ScatterPart>();

  constructor(
    private readonly mesh: Mesh,
    private readonly lines: readonly Line[],
  ) {}

  part(faces: FaceSet | Edge, flux: Tensor): ScatterPart {
    if (!this.known.has(faces)) this.known.set(faces, this.cut(faces));
    return this.known.get(faces)!(flux);
  }

  private cut(faces: FaceSet | Edge): (flux: Tensor) => ScatterPart {
    const isEdge = 'fromCell' in faces;
    const [x, y] = [this.mesh.x, this.mesh.y].map((values) =>
      (isEdge ? faces.inside(tensor(values)) : faces.left(tensor(values))).dataSync(),
    );
    const way = isEdge ? faces.fromCell.mul(2) : separation(faces);
    const [dx, dy, lengths] = [way.x, way.y, faces.length].map((values) =>
      broadcast(values, x.length).dataSync(),
    );
    const ways = { x, y, dx, dy };
    const entries: { line: number; face: number; weight: number }[] = [];
    this.lines.forEach((points, line) =>
      lengths.forEach((length, face) => {
        const weight = length * crossings(points, ways, face);
        if (weight) entries.push({ line, face, weight });
      }),
    );
    const picked = new IndexTable(
      entries.map(({ face }) => face),
      x.length,
    );
    const table = new IndexTable(
      entries.map(({ line }) => line),
      this.mesh.cellCount,
    );
    const weights = tensor(entries.map(({ weight }) => weight));
    return (flux) => ({ table, values: entries.length ? gather(flux, picked).mul(weights) : flux });
  }
}
