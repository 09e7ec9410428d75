import Flatbush from 'flatbush';
import { InputError } from '../errors.js';
import { IndexTable } from '../tensor/index-table.js';
import { gather } from '../tensor/ops.js';
import { type Tensor, tensor } from '../tensor/tensor.js';
import { Vector } from '../tensor/vector.js';
import { bandedOrder } from './banded-order.js';
import { type Side, balanceSides, findSides } from './connectivity.js';
import { locatorOf } from './locate-in-cells.js';
import type { BoundaryFace, FaceSet, Mesh, Outline } from './mesh.js';

export interface UnstructuredOptions extends Outline {
  /** The boundary that a side on the mesh's edge belongs to, given its two nodes. */
  nameOf?(from: number, to: number): string | undefined;
}

/** A mesh of convex polygons, such as triangles and quadrilaterals, with corners in either order. */
export function createUnstructured(options: UnstructuredOptions): Mesh {
  const cells = options.cells.map((corners, cell) => {
    const { area } = measure(options, corners);
    if (Math.abs(area) > 0) return area > 0 ? corners : corners.toReversed();
    throw new InputError(
      `cell ${cell + 1} has no area, near x = ${options.x[corners[0]]}, y = ${options.y[corners[0]]}`,
    );
  });
  const boxes = new Flatbush(cells.length);
  for (const corners of cells) {
    const [xs, ys] = [options.x, options.y].map((values) => corners.map((node) => values[node]));
    boxes.add(Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys));
  }
  boxes.finish();
  const { mesh, neighbours } = assemble({ ...options, cells }, boxes);
  const order = bandedOrder(neighbours);
  const renumbered = assemble(
    { ...options, cells: Array.from(order, (cell) => cells[cell]) },
    boxes,
  ).mesh;
  return { ...mesh, renumbered: { mesh: { ...renumbered, locate: () => undefined }, order } };
}

/** Signed area, centroid and perimeter, taken from the first corner to spare map coordinates. */
function measure(
  { x, y }: Outline,
  corners: number[],
): { area: number; x: number; y: number; perimeter: number } {
  const [originX, originY] = [x[corners[0]], y[corners[0]]];
  let [doubleArea, momentX, momentY, perimeter] = [0, 0, 0, 0];
  corners.forEach((node, i) => {
    const next = corners[(i + 1) % corners.length];
    const [ax, ay, bx, by] = [
      x[node] - originX,
      y[node] - originY,
      x[next] - originX,
      y[next] - originY,
    ];
    const cross = ax * by - bx * ay;
    doubleArea += cross;
    momentX += (ax + bx) * cross;
    momentY += (ay + by) * cross;
    perimeter += Math.hypot(bx - ax, by - ay);
  });
  return {
    area: doubleArea / 2,
    x: originX + momentX / (3 * doubleArea),
    y: originY + momentY / (3 * doubleArea),
    perimeter,
  };
}

function assemble(
  options: UnstructuredOptions,
  boxes: Flatbush,
): { mesh: Mesh; neighbours: number[][] } {
  const outline = { x: options.x, y: options.y, cells: options.cells };
  const shapes = outline.cells.map((corners) => measure(outline, corners));
  const [x, y, area] = (['x', 'y', 'area'] as const).map((key) =>
    Float64Array.from(shapes, (shape) => shape[key]),
  );
  const sides = findSides(outline);
  const inner = sides.filter(({ right }) => right >= 0);
  balanceSides(inner, x.length);
  const neighbours: number[][] = shapes.map(() => []);
  for (const { left, right } of inner) {
    neighbours[left].push(right);
    neighbours[right].push(left);
  }

  const boundaryFaces = sides
    .filter(({ right }) => right < 0)
    .map((side): BoundaryFace => {
      const [cell, face] = [side.left, geometryOf(outline, side)];
      const inwardness = (other: number): number => {
        const [dx, dy] = [x[cell] - x[other], y[cell] - y[other]];
        return other === cell ? 0 : (dx * face.normalX + dy * face.normalY) / Math.hypot(dx, dy);
      };
      const opposite = neighbours[cell].reduce(
        (best, other) => (inwardness(other) > inwardness(best) ? other : best),
        cell,
      );
      return { ...face, cell, inner: opposite, name: options.nameOf?.(side.from, side.to) };
    });
  const mesh: Mesh = {
    dimension: 2,
    cellCount: x.length,
    x,
    y,
    area,
    spacing: Float64Array.from(shapes, (shape) => (2 * shape.area) / shape.perimeter),
    extent: { x: [boxes.minX, boxes.maxX], y: [boxes.minY, boxes.maxY] },
    faces: inner.length ? [faceSet(outline, inner, x, y)] : [],
    boundaryFaces,
    boundaryNames: [...new Set(boundaryFaces.flatMap(({ name }) => name ?? []))].sort(),
    outline: returning(outline),
    locate: locatorOf(outline, boxes, { x, y }, neighbours),
  };
  return { mesh, neighbours };
}

/** Apart from `assemble`, since a closure made there would keep all its scaffolding alive. */
function returning<Value>(value: Value): () => Value {
  return () => value;
}

function geometryOf({ x, y }: Outline, { from, to }: Side): Omit<BoundaryFace, 'cell' | 'inner'> {
  const [dx, dy] = [x[to] - x[from], y[to] - y[from]];
  const length = Math.hypot(dx, dy);
  return {
    x: x[from] + dx / 2,
    y: y[from] + dy / 2,
    normalX: dy / length,
    normalY: -dx / length,
    length,
  };
}

function faceSet(outline: Outline, sides: Side[], x: Float64Array, y: Float64Array): FaceSet {
  const shapes = sides.map((side) => geometryOf(outline, side));
  const column = (key: 'x' | 'y' | 'normalX' | 'normalY' | 'length'): Tensor =>
    tensor(shapes.map((shape) => shape[key]));
  const [left, right] = (['left', 'right'] as const).map(
    (key) =>
      new IndexTable(
        sides.map((side) => side[key]),
        x.length,
      ),
  );
  const middle = new Vector(column('x'), column('y'));
  const from = (table: IndexTable): Vector =>
    middle.sub(new Vector(gather(tensor(x), table), gather(tensor(y), table)));
  return {
    ...transfers(left, right),
    normal: new Vector(column('normalX'), column('normalY')),
    length: column('length'),
    fromLeft: from(left),
    fromRight: from(right),
  };
}

function transfers(
  left: IndexTable,
  right: IndexTable,
): Pick<FaceSet, 'left' | 'right' | 'toCells'> {
  return {
    left: (field) => gather(field, left),
    right: (field) => gather(field, right),
    toCells: (toLeft, toRight) => [
      { values: toLeft, table: left },
      { values: toRight, table: right },
    ],
  };
}
