import Flatbush from 'flatbush';
import { InputError } from '../errors.js';
import { arrayToFill } from '../pages.js';
import { IndexTable } from '../tensor/index-table.js';
import { gather } from '../tensor/ops.js';
import { mapValues, zip } from '../tensor/state.js';
import { tensor } from '../tensor/tensor.js';
import { Vector } from '../tensor/vector.js';
import { bandedOrder } from './banded-order.js';
import {
  type Neighbours,
  type Side,
  balanceSides,
  cellsBeside,
  findSides,
  neighboursAcross,
} from './connectivity.js';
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
    const xs = corners.map((node) => options.x[node]);
    const ys = corners.map((node) => options.y[node]);
    boxes.add(Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys));
  }
  boxes.finish();
  const { mesh, neighboursOf } = assemble({ ...options, cells }, boxes);
  const order = bandedOrder(neighboursOf, cells.length);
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
  for (let i = 0; i < corners.length; i++) {
    const next = corners[(i + 1) % corners.length];
    const ax = x[corners[i]] - originX;
    const ay = y[corners[i]] - originY;
    const bx = x[next] - originX;
    const by = y[next] - originY;
    const cross = ax * by - bx * ay;
    doubleArea += cross;
    momentX += (ax + bx) * cross;
    momentY += (ay + by) * cross;
    perimeter += Math.hypot(bx - ax, by - ay);
  }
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
): { mesh: Mesh; neighboursOf: Neighbours } {
  const outline = { x: options.x, y: options.y, cells: options.cells };
  const { x, y, area, perimeter } = columnsOf(
    outline.cells,
    ['x', 'y', 'area', 'perimeter'],
    (corners) => measure(outline, corners),
  );
  const sides = findSides(outline);
  const inner = sides.filter(({ right }) => right >= 0);
  balanceSides(inner, x.length);
  const neighboursOf = neighboursAcross(...cellsBeside(inner), x.length);

  const boundaryFaces = sides
    .filter(({ right }) => right < 0)
    .map((side): BoundaryFace => {
      const [cell, face] = [side.left, geometryOf(outline, side)];
      const inwardness = (other: number): number => {
        const [dx, dy] = [x[cell] - x[other], y[cell] - y[other]];
        return other === cell ? 0 : (dx * face.normalX + dy * face.normalY) / Math.hypot(dx, dy);
      };
      const opposite = neighboursOf(cell).reduce(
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
    spacing: perimeter.map((length, cell) => (2 * area[cell]) / length),
    extent: { x: [boxes.minX, boxes.maxX], y: [boxes.minY, boxes.maxY] },
    faces: inner.length ? [faceSet(outline, inner, x, y)] : [],
    boundaryFaces,
    boundaryNames: [...new Set(boundaryFaces.flatMap(({ name }) => name ?? []))].sort(),
    outline: returning(outline),
    locate: locatorOf(outline, boxes, { x, y }, neighboursOf),
  };
  return { mesh, neighboursOf };
}

/** Keeps no row, since a large mesh's rows would cost more to collect than to work out. */
function columnsOf<Item, Key extends string>(
  items: readonly Item[],
  keys: readonly Key[],
  rowOf: (item: Item) => Record<Key, number>,
): Record<Key, Float64Array> {
  const columns = keys.map(() => arrayToFill(items.length));
  items.forEach((item, i) => {
    const row = rowOf(item);
    for (let k = 0; k < keys.length; k++) columns[k][i] = row[keys[k]];
  });
  return zip(keys, columns);
}

/** Apart from `assemble`, since a closure made there would keep all its scaffolding alive. */
function returning<Value>(value: Value): () => Value {
  return () => value;
}

function geometryOf(
  { x, y }: Outline,
  { from, to }: Side,
): Omit<BoundaryFace, 'cell' | 'inner' | 'name'> {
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
  const shapes = mapValues(
    columnsOf(sides, ['x', 'y', 'normalX', 'normalY', 'length'], (side) =>
      geometryOf(outline, side),
    ),
    (column) => tensor(column),
  );
  const [left, right] = cellsBeside(sides).map((cells) => new IndexTable(cells, x.length));
  const [middles, centres] = [new Vector(shapes.x, shapes.y), new Vector(tensor(x), tensor(y))];
  const from = (table: IndexTable): Vector =>
    middles.sub(centres.map((part) => gather(part, table)));
  return {
    ...transfers(left, right),
    normal: new Vector(shapes.normalX, shapes.normalY),
    length: shapes.length,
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
