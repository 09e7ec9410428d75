import type { InputError } from '../../errors.js';
import { quoted } from '../cells.js';
import { parseDecimal } from '../words.js';
import { type Place, errorAt } from './mesh-file.js';

const [NEWLINE, SPACE] = [10, 32];

/** The words and numbers of a Gmsh file, in which sections of text and of binary data alternate. */
export class GmshStream {
  private readonly bytes: Buffer;
  private at = 0;
  private line = 1;
  /** Set once the header has said that the file is binary. */
  private binary?: { isLittleEndian: boolean; sizeBytes: number };
  private readonly view: DataView;

  constructor(
    bytes: Uint8Array,
    private readonly file: string,
  ) {
    this.bytes = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  get isBinary(): boolean {
    return this.binary !== undefined;
  }

  get place(): Place {
    return this.binary ? { byte: this.at } : { line: this.line };
  }

  error(reason: string): InputError {
    return errorAt(this.file, this.place, reason);
  }

  /** A binary file writes the integer 1, which shows the order of its bytes. */
  startBinary(sizeBytes: number): void {
    if (sizeBytes !== 4 && sizeBytes !== 8)
      throw this.error(`sizes cannot have ${sizeBytes} bytes`);
    this.restOfLine();
    this.binary = { isLittleEndian: this.bytes[this.at] === 1, sizeBytes };
    if (this.integer() !== 1) throw this.error('cannot tell the order of the bytes');
  }

  /** Empty at the end of the file. */
  word(): string {
    const { bytes } = this;
    for (; bytes[this.at] <= SPACE; this.at++) if (bytes[this.at] === NEWLINE) this.line++;
    const start = this.at;
    while (bytes[this.at] > SPACE) this.at++;
    return bytes.toString('latin1', start, Math.min(this.at, start + 1000));
  }

  restOfLine(): string {
    const start = this.at;
    const end = this.bytes.indexOf(NEWLINE, start);
    if (end < 0) throw this.error('the file is cut short');
    this.at = end + 1;
    this.line++;
    return this.bytes.toString('utf8', start, Math.min(end, start + 1000)).trim();
  }

  expect(wanted: string): void {
    const word = this.word();
    if (word === wanted) return;
    throw this.error(
      word ? `expected ${wanted}, but found ${quoted(word)}` : `the file ends before ${wanted}`,
    );
  }

  skipTo(marker: string): void {
    const end = this.bytes.indexOf(marker, this.at, 'latin1');
    if (end < 0) throw this.error(`the file ends before ${quoted(marker)}`);
    for (; this.at < end; this.at++) if (this.bytes[this.at] === NEWLINE) this.line++;
  }

  textNumber(): number {
    const word = this.word();
    const value = parseDecimal(word);
    if (!Number.isNaN(value)) return value;
    throw this.error(
      word ? `expected a number, but found ${quoted(word)}` : 'the file is cut short',
    );
  }

  textInteger(): number {
    const value = this.textNumber();
    if (Number.isSafeInteger(value)) return value;
    throw this.error(`expected a whole number, but found ${value}`);
  }

  integer(): number {
    if (!this.binary) return this.textInteger();
    return this.view.getInt32(this.advance(4), this.binary.isLittleEndian);
  }

  size(): number {
    if (this.binary?.sizeBytes !== 8) return this.integer();
    return Number(this.view.getBigUint64(this.advance(8), this.binary.isLittleEndian));
  }

  real(): number {
    if (!this.binary) return this.textNumber();
    const value = this.view.getFloat64(this.advance(8), this.binary.isLittleEndian);
    if (Number.isFinite(value)) return value;
    throw this.error(`expected a number, but found ${value}`);
  }

  /** Reads `count` items, once it is clear that the file could hold so many. */
  list<Item>(count: number, read: () => Item): Item[] {
    if (count < 0 || count > this.bytes.length - this.at)
      throw this.error(`the rest of the file cannot hold ${count} items; is it cut short?`);
    const items: Item[] = [];
    while (items.length < count) items.push(read());
    return items;
  }

  private advance(length: number): number {
    if (this.at + length > this.bytes.length) throw this.error('the file is cut short');
    return (this.at += length) - length;
  }
}
