import type { InputError } from '../../errors.js';
import { MOST_ELEMENTS, MOST_NODES, MeshBuilder, type MeshFile, errorAt } from './mesh-file.js';

const TITLE_BYTES = 80;
const BED_NAMES = ['BOTTOM', 'FOND', 'BATHYMETRY', 'BATHYMETRIE'];

/** Fortran's sequential records: each has its length in bytes before it and after it. */
class Records {
  private readonly view: DataView;
  private readonly isLittleEndian: boolean;
  /** Of the record last read. */
  start = 0;
  end = 0;

  constructor(
    private readonly bytes: Uint8Array,
    private readonly file: string,
  ) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.isLittleEndian = bytes[0] === TITLE_BYTES;
  }

  error(reason: string): InputError {
    return errorAt(this.file, { byte: this.start }, reason);
  }

  /** Passes over a record of one of these lengths, and returns the length. */
  skip(what: string, ...lengths: number[]): number {
    const marker = (at: number): number => {
      if (at + 4 <= this.bytes.length) return this.view.getInt32(at, this.isLittleEndian);
      throw this.error(`the file ends within ${what}`);
    };
    const length = marker((this.start = this.end));
    if (!lengths.includes(length)) {
      const hint = this.start === 0 ? '; this is not a Selafin file' : '';
      throw this.error(`${what} should take ${lengths.join(' or ')} bytes, not ${length}${hint}`);
    }
    if (marker(this.start + 4 + length) !== length)
      throw this.error(`the record of ${what} is damaged`);
    this.end = this.start + length + 8;
    return length;
  }

  text(what: string, length: number): string {
    this.skip(what, length);
    return new TextDecoder('latin1').decode(this.bytes.subarray(this.start + 4, this.end - 4));
  }

  integers(what: string, count: number): Int32Array {
    this.skip(what, 4 * count);
    return new Int32Array(count).map((_, i) =>
      this.view.getInt32(this.start + 4 + 4 * i, this.isLittleEndian),
    );
  }

  /** The length tells the precision; the title's word for it is not always right. */
  reals(what: string, count: number): Float64Array {
    const size = this.skip(what, 4 * count, 8 * count) / count;
    const read = size === 4 ? this.view.getFloat32 : this.view.getFloat64;
    return new Float64Array(count).map((_, i) =>
      read.call(this.view, this.start + 4 + size * i, this.isLittleEndian),
    );
  }
}

/** A TELEMAC geometry or result. Its variables are those of the last time in the file. */
export function parseSelafin(bytes: Uint8Array, file: string): MeshFile {
  const records = new Records(bytes, file);
  records.skip('the title', TITLE_BYTES);
  const [linear, quadratic] = records.integers('the number of variables', 2);
  const names: string[] = [];
  while (names.length < linear + quadratic)
    names.push(records.text('the name of a variable', 32).slice(0, 16).trim().toUpperCase());
  const [, , originX, originY, , , planes, , , hasDate] = records.integers('the parameters', 10);
  if (hasDate === 1) records.integers('the date', 6);

  const [cellCount, nodeCount, corners] = records.integers('the sizes', 4);
  if (planes > 1 || corners === 6) throw records.error('this is a 3D file; give the 2D geometry');
  if (corners !== 3 && corners !== 4)
    throw records.error(`elements must have 3 or 4 corners, not ${corners}`);
  if (!(cellCount > 0 && cellCount <= MOST_ELEMENTS && nodeCount > 0 && nodeCount <= MOST_NODES)) {
    throw records.error(
      `the file claims ${cellCount} elements and ${nodeCount} nodes; a mesh may have at most ${MOST_ELEMENTS} and ${MOST_NODES}`,
    );
  }
  const builder = new MeshBuilder(file);
  const table = records.integers('the elements', cellCount * corners);
  for (let first = 0; first < table.length; first += corners)
    builder.addCell([...table.subarray(first, first + corners)], {
      byte: records.start + 4 + 4 * first,
    });
  records.skip('the boundary numbers', 4 * nodeCount);
  const [x, y] = ['x', 'y'].map((axis) => {
    const values = records.reals(`the ${axis} coordinates`, nodeCount);
    if (values.every(Number.isFinite)) return values;
    throw records.error(`an ${axis} coordinate is not a finite number`);
  });
  x.forEach((_, node) => builder.addNode(node + 1, [x[node] + originX, y[node] + originY, 0], {}));

  let lastTime: number | undefined;
  while (records.end < bytes.length) {
    records.skip('a time', 4, 8);
    lastTime = records.end;
    for (const name of names) records.skip(`the values of ${name}`, 4 * nodeCount, 8 * nodeCount);
  }
  const variables = new Map<string, Float64Array>();
  if (lastTime === undefined && names.length > 0)
    throw errorAt(file, { byte: records.end }, `the file ends before the values of ${names[0]}`);
  records.end = lastTime ?? records.end;
  for (const name of names) variables.set(name, records.reals(name, nodeCount));
  const z = BED_NAMES.map((name) => variables.get(name)).find(Boolean);
  return { ...builder.finish(), z, variables };
}
