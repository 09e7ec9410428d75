import { quoted } from '../cells.js';
import { GmshStream } from './gmsh-stream.js';
import { MOST_NODES, MeshBuilder, type MeshFile, type Place } from './mesh-file.js';

/** By number of corners, then by Gmsh's element type: the number of nodes. Corners come first. */
const NODE_COUNTS: Record<number, Record<number, number>> = {
  1: { 15: 1 },
  2: { 1: 2, 8: 3, 26: 4, 27: 5, 28: 6 },
  3: { 2: 3, 9: 6, 20: 9, 21: 10, 22: 12, 23: 15, 24: 15, 25: 21 },
  4: { 3: 4, 10: 9, 16: 8, 36: 16, 37: 25, 38: 36, 39: 12, 40: 16, 41: 20 },
};

interface Element {
  corners: number[];
  /** Physical tags. */
  groups: number[];
  place: Place;
}

/** Gmsh's MSH format, versions 2 and 4.1, text or binary. */
export function parseGmsh(bytes: Uint8Array, file: string): MeshFile {
  return new GmshReader(new GmshStream(bytes, file), new MeshBuilder(file)).read();
}

class GmshReader {
  /** Both by "dimension tag". */
  private readonly names = new Map<string, string>();
  private readonly groupsOfEntity = new Map<string, number[]>();
  private readonly elements: Element[] = [];

  constructor(
    private readonly stream: GmshStream,
    private readonly builder: MeshBuilder,
  ) {}

  read(): MeshFile {
    const { stream } = this;
    let version: number | undefined;
    for (let word = stream.word(); word; word = stream.word()) {
      if (!word.startsWith('$') || !(version || word === '$MeshFormat' || word === '$Comments'))
        throw stream.error(
          `expected ${version ? 'a section' : '$MeshFormat'}, but found ${quoted(word)}`,
        );
      const end = `$End${word.slice(1)}`;
      stream.restOfLine();
      if (word === '$MeshFormat') version = this.readFormat();
      else if (word === '$PhysicalNames') this.readNames();
      else if (word === '$Entities') this.readEntities(false);
      else if (word === '$PartitionedEntities') this.readEntities(true);
      else if (word === '$Nodes') this[version === 4.1 ? 'readNodeBlocks' : 'readNodeList']();
      else if (word === '$Elements')
        this[version === 4.1 ? 'readElementBlocks' : 'readElementList']();
      else if (word === '$ParametricNodes')
        throw stream.error('save the mesh as version 4.1, or without parametric nodes');
      else stream.skipTo(end);
      stream.expect(end);
    }
    return this.assemble();
  }

  private readFormat(): number {
    const { stream } = this;
    const [version, isBinary, sizeBytes] = stream.list(3, () => stream.textNumber());
    if (version !== 4.1 && Math.floor(version) !== 2)
      throw stream.error(`version ${version} is not read; save the mesh as version 4.1 or 2.2`);
    if (isBinary) stream.startBinary(sizeBytes);
    return version;
  }

  private readNames(): void {
    const { stream } = this;
    stream.list(stream.textInteger(), () => {
      const key = `${stream.textInteger()} ${stream.textInteger()}`;
      this.names.set(key, stream.restOfLine().replace(/^"|"$/g, ''));
    });
  }

  private readEntities(arePartitioned: boolean): void {
    const { stream } = this;
    const integers = (count: number): number[] => stream.list(count, () => stream.integer());
    if (arePartitioned) {
      stream.size();
      integers(2 * stream.size());
    }
    stream
      .list(4, () => stream.size())
      .forEach((count, dimension) =>
        stream.list(this.checked(count), () => {
          const tag = stream.integer();
          const [parentDimension] = arePartitioned ? integers(2) : [dimension];
          if (arePartitioned) integers(stream.size());
          // The box of an entity without a mesh may overflow, so it is passed over unread.
          stream.list(dimension === 0 ? 3 : 6, () =>
            stream.isBinary ? integers(2) : stream.word(),
          );
          const groups = integers(stream.size());
          if (parentDimension === dimension) this.groupsOfEntity.set(`${dimension} ${tag}`, groups);
          if (dimension > 0) integers(stream.size());
        }),
      );
  }

  private checked(count: number): number {
    if (count <= MOST_NODES) return count;
    throw this.stream.error(
      `the file claims ${count} items; a section may have at most ${MOST_NODES}`,
    );
  }

  /** Version 2 writes its counts as text, even in a binary file. */
  private textCount(): number {
    const count = this.checked(this.stream.textInteger());
    if (this.stream.isBinary) this.stream.restOfLine();
    return count;
  }

  private readNode(id: number, parameters = 0): void {
    const { stream } = this;
    this.builder.addNode(
      id,
      stream.list(3 + parameters, () => stream.real()),
      stream.place,
    );
  }

  private readNodeList(): void {
    this.stream.list(this.textCount(), () => this.readNode(this.stream.integer()));
  }

  /** Runs `read` on each block's head, and checks the total against the section's. */
  private readBlocks(
    read: (dimension: number, entity: number, kind: number, count: number) => void,
  ): void {
    const { stream } = this;
    const [blocks, total] = stream.list(4, () => stream.size());
    let remaining = this.checked(total);
    stream.list(this.checked(blocks), () => {
      const [dimension, entity, kind] = stream.list(3, () => stream.integer());
      const count = stream.size();
      if ((remaining -= count) < 0)
        throw stream.error(`the blocks hold more than the ${total} items stated`);
      read(dimension, entity, kind, count);
    });
    if (remaining) throw stream.error(`the blocks hold fewer than the ${total} items stated`);
  }

  private readNodeBlocks(): void {
    this.readBlocks((dimension, _, isParametric, count) => {
      for (const id of this.stream.list(count, () => this.stream.size()))
        this.readNode(id, isParametric ? Math.max(dimension, 0) : 0);
    });
  }

  private readElement(type: number, groups: number[], readId: () => number): void {
    const { stream } = this;
    const corners = [3, 4, 2, 1].find((count) => type in NODE_COUNTS[count]);
    if (!corners)
      throw stream.error(
        `element type ${type} is not a line, a triangle or a quadrilateral; the mesh must be 2D`,
      );
    const nodes = stream.list(NODE_COUNTS[corners][type], readId);
    if (corners > 1)
      this.elements.push({ corners: nodes.slice(0, corners), groups, place: stream.place });
  }

  private readElementList(): void {
    const { stream } = this;
    const integer = (): number => stream.integer();
    const readTagged = (type: number, tagCount: number): void =>
      this.readElement(type, stream.list(tagCount, integer).slice(0, 1), integer);
    for (let remaining = this.textCount(); remaining > 0;) {
      const [first, second, tagCount] = stream.list(3, integer);
      // Text has each element's number and type; binary has a type and how many share it.
      const count = stream.isBinary ? second : 1;
      if (count < 1 || (remaining -= count) < 0)
        throw stream.error(`a block cannot hold ${count} elements here`);
      if (!stream.isBinary) readTagged(second, tagCount);
      else
        stream.list(count, () => {
          integer();
          readTagged(first, tagCount);
        });
    }
  }

  private readElementBlocks(): void {
    const { stream } = this;
    this.readBlocks((dimension, entity, type, count) => {
      const groups = this.groupsOfEntity.get(`${dimension} ${entity}`) ?? [];
      stream.list(count, () => {
        stream.size();
        this.readElement(type, groups, () => stream.size());
      });
    });
  }

  private assemble(): MeshFile {
    const { builder, elements } = this;
    if (elements.length > 0 && elements.every(({ corners }) => corners.length === 2))
      throw this.stream.error(
        'the file has only lines; mesh it in 2D, and put the surfaces in a physical group too',
      );
    // Version 2 repeats an element for each physical group that it belongs to.
    const cellWith = new Map<string, number>();
    for (const { corners, groups, place } of elements) {
      const dimension = corners.length === 2 ? 1 : 2;
      // A negative tag only reverses the entity, and 0 stands for no group.
      const names = groups
        .filter(Boolean)
        .map((tag) => this.names.get(`${dimension} ${Math.abs(tag)}`) || String(Math.abs(tag)));
      if (dimension === 1) {
        for (const name of names) builder.addString(name, corners, place);
        continue;
      }
      const key = corners.toSorted().join();
      const cell = cellWith.get(key) ?? builder.addCell(corners, place);
      cellWith.set(key, cell);
      for (const name of names) builder.addMaterial(name, cell);
    }
    return builder.finish();
  }
}
