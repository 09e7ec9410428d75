import { IndexTable } from '../tensor/index-table.js';
import { concat, gather } from '../tensor/ops.js';
import { type Tensor, broadcast } from '../tensor/tensor.js';
import { Vector } from '../tensor/vector.js';
import { GRID_SIDES } from './grid.js';
import type { Mesh } from './mesh.js';

/**
 * The lines of a full grid that run one way. Values along them are held place by place, with all
 * lines side by side, so that a stretch of the lines is one slice. A list may hold any number of
 * places: the cells, the faces, or the cells with ghosts. One number stands for every place.
 */
export class Axis {
  /** Cells in a line. */
  readonly count: number;
  readonly lines: number;
  readonly spacing: number;
  /** The length of a face; 1 in 1D. */
  readonly faceLength: number;
  readonly normal: Vector;
  /** The names of the sides at which the lines start and end. */
  readonly sides: readonly [string, string];
  readonly isPeriodic: boolean;
  private readonly tables = new Map<string, IndexTable>();

  constructor(
    mesh: Mesh,
    readonly index: 0 | 1,
  ) {
    const { columns, rows, dx, dy } = mesh.grid!;
    [this.count, this.lines] = index ? [rows, columns] : [columns, rows];
    [this.spacing, this.faceLength] = index ? [dy, dx] : [dx, dy];
    this.normal = new Vector(1 - index, index);
    this.sides = GRID_SIDES[index];
    this.isPeriodic = !mesh.boundaryFaces.some(({ name }) => name === this.sides[0]);
  }

  /** A field on the cells, in the order of the lines. */
  fromCells(field: Tensor): Tensor {
    return this.transposed(field, this.lines, this.count);
  }

  /** The inverse of `fromCells`. */
  toCells(values: Tensor): Tensor {
    return this.transposed(values, this.count, this.lines);
  }

  placesIn(values: Tensor): number {
    return values.size / this.lines;
  }

  /** `length` places from `start`, which counts from the end if it is negative. */
  part(values: Tensor, start: number, length: number): Tensor {
    const size = length * this.lines;
    if (values.size === 1 || values.size === size) return values;
    const first = (start < 0 ? start + this.placesIn(values) : start) * this.lines;
    // A part of a part is read from the whole, which spares storing the first.
    const outer = values.op === 'gather' ? values.definition.tables![0].start : undefined;
    const [source, offset] =
      outer === undefined ? [values, first] : [values.args[0], outer + first];
    const slice = (): IndexTable => IndexTable.slice(offset, size, source.size);
    return gather(source, this.table(`part ${offset} ${size} ${source.size}`, slice));
  }

  /** Every run of `width` places: list k holds the k-th value of each run. */
  windows(values: Tensor, width: number): Tensor[] {
    const length = this.placesIn(values) - width + 1;
    return Array.from({ length: width }, (_, k) => this.part(values, k, length));
  }

  /** From each place to the next. */
  differences(values: Tensor): Tensor {
    const [behind, ahead] = this.windows(values, 2);
    return ahead.sub(behind);
  }

  /** The first `count` places, counted inward from the start (0) or the end (1) of the lines. */
  inward(values: Tensor, side: number, count: number): Tensor[] {
    return Array.from({ length: count }, (_, k) => this.part(values, side ? -1 - k : k, 1));
  }

  /** Adds places beyond both ends, each list counted outward. */
  joined(before: readonly Tensor[], values: Tensor, after: readonly Tensor[]): Tensor {
    if (values.size === 1) return values;
    const places = (ghosts: readonly Tensor[]): Tensor[] =>
      ghosts.map((ghost) => broadcast(ghost, this.lines));
    return concat([...places(before).toReversed(), values, ...places(after)]);
  }

  /** Adds `halo` places to each end, from the other end. */
  wrapped(values: Tensor, halo: number): Tensor {
    const { size } = values;
    const reach = halo * this.lines;
    const around = (): IndexTable =>
      new IndexTable(
        Int32Array.from({ length: size + 2 * reach }, (_, i) => (i + reach * (size - 1)) % size),
        size,
      );
    return size === 1 || halo === 0
      ? values
      : gather(values, this.table(`wrap ${size} ${halo}`, around));
  }

  private transposed(values: Tensor, rows: number, columns: number): Tensor {
    if (this.index === 1 || this.lines === 1 || values.size === 1) return values;
    const { size } = values;
    const turn = (): IndexTable =>
      new IndexTable(
        Int32Array.from({ length: size }, (_, i) => (i % rows) * columns + Math.floor(i / rows)),
        size,
      );
    return gather(values, this.table(`turn ${rows}`, turn));
  }

  /** One table for one purpose, so that equal gathers are one node. */
  private table(key: string, make: () => IndexTable): IndexTable {
    if (!this.tables.has(key)) this.tables.set(key, make());
    return this.tables.get(key)!;
  }
}
