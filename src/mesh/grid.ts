import { arrayToFill } from '../pages.js';
import { IndexTable } from '../tensor/index-table.js';
import { type Stencil, gather, shift } from '../tensor/ops.js';
import { type Tensor, broadcast, tensor, uniform } from '../tensor/tensor.js';
import { Vector, compact } from '../tensor/vector.js';
import type { BoundaryFace, FaceSet, Lattice, Mesh, Outline } from './mesh.js';

export interface GridOptions {
  x: readonly [number, number];
  /** Absent in 1D. */
  y?: readonly [number, number];
  cells: readonly number[];
  periodic?: readonly [x: boolean, y: boolean];
  /** In 1D: the channel's width at each face, one more than there are cells. */
  width?: ArrayLike<number>;
  /** Whether a position of the lattice holds a cell. Those left out are walled off. */
  keeps?(position: number, x: number, y: number): boolean;
}

export const GRID_SIDES = [
  ['left', 'right'],
  ['bottom', 'top'],
] as const;

export function createGrid(options: GridOptions): Mesh {
  const { x: spanX, y: spanY = [-0.5, 0.5], periodic = [false, false], width, keeps } = options;
  const dimension = options.y ? 2 : 1;
  const [columns, rows = 1] = options.cells;
  const [dx, dy] = [(spanX[1] - spanX[0]) / columns, (spanY[1] - spanY[0]) / rows];
  const lattice = { x: spanX[0], y: spanY[0], dx, dy, columns, rows };
  const columnOf = (position: number): number => position % columns;
  const rowOf = (position: number): number => Math.floor(position / columns);
  const xOf = (position: number): number => lattice.x + (columnOf(position) + 0.5) * dx;
  const yOf = (position: number): number => lattice.y + (rowOf(position) + 0.5) * dy;

  const everywhere = new Int32Array(columns * rows).map((_, position) => position);
  const positions = keeps ? everywhere.filter((at) => keeps(at, xOf(at), yOf(at))) : everywhere;
  const cellAt = new Int32Array(everywhere.length).fill(-1);
  positions.forEach((position, cell) => (cellAt[position] = cell));
  const perCell = (value: (position: number) => number): Float64Array => {
    const values = arrayToFill(positions.length);
    for (let cell = 0; cell < values.length; cell++) values[cell] = value(positions[cell]);
    return values;
  };
  const [x, y] = [perCell(xOf), perCell(yOf)];
  const widths = width && perCell((at) => (width[at] + width[at + 1]) / 2);

  const faces: FaceSet[] = [];
  const boundaryFaces: BoundaryFace[] = [];
  for (let axis = 0; axis < dimension; axis++) {
    const [count, stride, step, across] = axis ? [rows, columns, dy, dx] : [columns, 1, dx, dy];
    const along = axis ? rowOf : columnOf;
    const leaves = (at: number, side: number): boolean => along(at) === (side > 0 ? count - 1 : 0);
    const neighbour = (at: number, side: number): number => {
      if (!leaves(at, side)) return cellAt[at + side * stride];
      return periodic[axis] ? cellAt[at - side * stride * (count - 1)] : -1;
    };
    const lengthAt = (at: number, side: number): number => width?.[at + (side + 1) / 2] ?? across;

    const next = positions.map((at) => neighbour(at, 1));
    if (next.some((other, cell) => other >= 0 && other !== cell)) {
      const lengths = perCell((at) => (neighbour(at, 1) < 0 ? 0 : lengthAt(at, 1)));
      faces.push(axisFaces(axis, next, stride, step, lengths));
    }
    for (const side of [-1, 1]) {
      const [normalX, normalY] = axis ? [0, side] : [side, 0];
      positions.forEach((at, cell) => {
        if (neighbour(at, side) >= 0) return;
        const inner = neighbour(at, -side);
        boundaryFaces.push({
          cell,
          x: x[cell] + (normalX * dx) / 2,
          y: y[cell] + (normalY * dy) / 2,
          normalX,
          normalY,
          length: lengthAt(at, side),
          inner: inner < 0 ? cell : inner,
          name: leaves(at, side) && !periodic[axis] ? GRID_SIDES[axis][(side + 1) / 2] : undefined,
        });
      });
    }
  }

  return {
    dimension,
    cellCount: positions.length,
    x,
    y,
    area: perCell((at) => dx * (widths?.[at] ?? dy)),
    spacing: perCell(() => (dimension === 1 ? dx : (dx * dy) / (dx + dy))),
    width: widths,
    extent: { x: [...spanX], y: [...spanY] },
    faces,
    boundaryFaces,
    boundaryNames: GRID_SIDES.slice(0, dimension).flat(),
    locate: (pointX, pointY) =>
      locateInLattice(lattice, cellAt, pointX, dimension > 1 ? pointY : 0),
    outline: () => latticeOutline(lattice, positions),
    grid: { ...lattice, positions },
  };
}

/** Each cell owns the face on its far side along the axis, so faces and cells share an index. */
function axisFaces(
  axis: number,
  next: Int32Array,
  stride: number,
  step: number,
  lengths: Float64Array,
): FaceSet {
  const size = next.length;
  const isRegular = next.every((other, cell) => other < 0 || other === cell + stride);
  const table = isRegular ? undefined : new IndexTable(next, size);
  const normal = axis ? new Vector(0, 1) : new Vector(1, 0);
  const fromLeft = normal.mul(tensor(step / 2));
  const right = (field: Tensor): Tensor => {
    if (uniform(field).size === 1) return field;
    return table ? gather(field, table) : shift(field, stride);
  };
  return {
    left: (field) => field,
    right,
    normal,
    length: compact(lengths),
    fromLeft,
    fromRight: fromLeft.mul(-1),
    toCells: (toLeft, toRight) => [
      toLeft,
      table ? { values: toRight, table } : shift(broadcast(toRight, size), -stride),
    ],
  };
}

/** Bilinear between the centres of the cells that exist, and constant in the outer half cell. */
function locateInLattice(
  { x, y, dx, dy, columns, rows }: Lattice,
  cellAt: ArrayLike<number>,
  pointX: number,
  pointY: number,
): Stencil | undefined {
  const axisWeights = (at: number, count: number): [number, number][] => {
    if (!(at >= -1e-6 && at <= count + 1e-6)) return [];
    const centre = Math.min(Math.max(at - 0.5, 0), count - 1);
    const low = Math.floor(centre);
    return [
      [low, 1 - (centre - low)],
      [low + 1, centre - low],
    ];
  };
  const found: [number, number][] = [];
  let isInside = false;
  for (const [row, rowWeight] of axisWeights((pointY - y) / dy, rows)) {
    for (const [column, columnWeight] of axisWeights((pointX - x) / dx, columns)) {
      const [cell, weight] = [cellAt[row * columns + column], rowWeight * columnWeight];
      if (weight === 0 || cell < 0) continue;
      found.push([cell, weight]);
      isInside ||= Math.min(rowWeight, columnWeight) >= 0.5 - 1e-6;
    }
  }
  const total = found.reduce((sum, [, weight]) => sum + weight, 0);
  return isInside ? found.map(([cell, weight]) => [cell, weight / total]) : undefined;
}

function latticeOutline({ x, y, dx, dy, columns }: Lattice, positions: Int32Array): Outline {
  const numbers = new Map<number, number>();
  const cells = Array.from(positions, (position) => {
    const corner = position + Math.floor(position / columns);
    return [corner, corner + 1, corner + columns + 2, corner + columns + 1].map((node) => {
      if (!numbers.has(node)) numbers.set(node, numbers.size);
      return numbers.get(node)!;
    });
  });
  return {
    x: Float64Array.from(numbers.keys(), (node) => x + (node % (columns + 1)) * dx),
    y: Float64Array.from(numbers.keys(), (node) => y + Math.floor(node / (columns + 1)) * dy),
    cells,
  };
}
