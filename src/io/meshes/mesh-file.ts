import { InputError, type Location } from '../../errors.js';
import { type Side, findSides } from '../../mesh/connectivity.js';
import type { Outline } from '../../mesh/mesh.js';

export const MOST_ELEMENTS = 2_000_000;
/** Elements of higher order have several nodes each. */
export const MOST_NODES = 4 * MOST_ELEMENTS;

/** What a mesh file holds. Cells keep the file's order. */
export interface MeshFile extends Outline {
  /** At the nodes. */
  z?: Float64Array;
  /** In the cells, where the file has that. */
  bed?: Float64Array;
  /** The sides that each name covers, as pairs of nodes. */
  boundaries: Map<string, [number, number][]>;
  /** The cells that each name covers. */
  materials: Map<string, number[]>;
  /** Further values at the nodes. */
  variables?: Map<string, Float64Array>;
  /** Metres in the unit of all coordinates, if the file states one. */
  metresPerUnit?: number;
}

export function append<Key, Value>(lists: Map<Key, Value[]>, key: Key, value: Value): void {
  if (!lists.get(key)?.push(value)) lists.set(key, [value]);
}

/** The sides on the edge of a mesh, each with its cell on the left. */
export function outerSides({ x, y, cells }: Outline, file: string): Side[] {
  const anticlockwise = cells.map((corners) => {
    const [first] = corners;
    const doubleArea = corners.reduce((sum, from, i) => {
      const to = corners[(i + 1) % corners.length];
      return (
        sum + (x[from] - x[first]) * (y[to] - y[first]) - (x[to] - x[first]) * (y[from] - y[first])
      );
    }, 0);
    return doubleArea < 0 ? corners.toReversed() : corners;
  });
  try {
    return findSides({ x, y, cells: anticlockwise }).filter(({ right }) => right < 0);
  } catch (error) {
    throw error instanceof InputError ? new InputError(error.reason, { file }) : error;
  }
}

/** Nodes by the numbers that the file gives them, and where the file lists them. */
interface Reference {
  ids: number[];
  place: Place;
}

/** A line of text, or a byte of a binary file. */
export type Place = Pick<Location, 'line'> & { byte?: number };

export function errorAt(file: string, { line, byte }: Place, reason: string): InputError {
  return new InputError(byte === undefined ? reason : `at byte ${byte}: ${reason}`, { file, line });
}

/** Collects nodes and elements that come in any order and with any numbers. */
export class MeshBuilder {
  private readonly indexOfNode = new Map<number, number>();
  private readonly coordinates: [number[], number[], number[]] = [[], [], []];
  private readonly elements: Reference[] = [];
  private readonly strings: (Reference & { name: string })[] = [];
  private readonly materials = new Map<string, number[]>();

  constructor(private readonly file: string) {}

  addNode(id: number, point: number[], place: Place): void {
    if (this.indexOfNode.has(id)) throw errorAt(this.file, place, `node ${id} is given twice`);
    if (this.indexOfNode.size === MOST_NODES)
      throw errorAt(this.file, place, `a mesh may have at most ${MOST_NODES} nodes`);
    this.indexOfNode.set(id, this.indexOfNode.size);
    this.coordinates.forEach((values, axis) => values.push(point[axis]));
  }

  /** Returns the cell's position. A quadrilateral that repeats a corner is a triangle. */
  addCell(corners: number[], place: Place): number {
    if (this.elements.length === MOST_ELEMENTS)
      throw errorAt(this.file, place, `a mesh may have at most ${MOST_ELEMENTS} elements`);
    const ids = corners.filter((id, i) => id !== corners.at(i - 1));
    if (ids.length < 3 || ids.some((id, i) => ids.indexOf(id) < i))
      throw errorAt(this.file, place, 'the element repeats a corner');
    return this.elements.push({ ids, place }) - 1;
  }

  addMaterial(name: string, cell: number): void {
    append(this.materials, name, cell);
  }

  /** A line through nodes. It is a boundary where it runs along the mesh's edge. */
  addString(name: string, ids: number[], place: Place): void {
    this.strings.push({ name, ids, place });
  }

  finish(): MeshFile {
    const { file, materials } = this;
    if (this.elements.length === 0)
      throw new InputError('the file has no triangles or quadrilaterals', { file });
    const [x, y, z] = this.coordinates.map((values) => Float64Array.from(values));
    const cells = this.elements.map((element) => this.resolve(element));
    return { x, y, z, cells, materials, boundaries: this.traceStrings({ x, y, cells }) };
  }

  private resolve({ ids, place }: Reference): number[] {
    return ids.map((id) => {
      const node = this.indexOfNode.get(id);
      if (node !== undefined) return node;
      throw errorAt(this.file, place, `the file has no node ${id}; is it cut short?`);
    });
  }

  private traceStrings(outline: Outline): MeshFile['boundaries'] {
    const boundaries: MeshFile['boundaries'] = new Map();
    if (this.strings.length === 0) return boundaries;
    const isCorner = new Uint8Array(outline.x.length);
    for (const corners of outline.cells) for (const node of corners) isCorner[node] = 1;
    const ahead = new Map<number, number[]>();
    for (const { from, to } of outerSides(outline, this.file)) append(ahead, from, to);
    const isOuter = ([one, other]: [number, number]): boolean =>
      Boolean(ahead.get(one)?.includes(other) || ahead.get(other)?.includes(one));

    for (const string of this.strings) {
      const nodes = this.resolve(string).filter((node) => isCorner[node]);
      let sides = nodes.slice(1).map((to, i): [number, number] => [nodes[i], to]);
      // Some generators list the nodes of a boundary in no order.
      if (!sides.every(isOuter) && nodes.every((node) => ahead.has(node))) {
        const members = new Set(nodes);
        sides = [...members].flatMap((from) =>
          ahead
            .get(from)!
            .flatMap((to): [number, number][] => (members.has(to) ? [[from, to]] : [])),
        );
      }
      for (const side of sides.filter(isOuter)) append(boundaries, string.name, side);
    }
    return boundaries;
  }
}
