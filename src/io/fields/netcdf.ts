import { bytesOf } from './snapshots.js';

type Numbers = Int32Array | Float64Array;
export type Attributes = Record<string, string | Numbers | undefined>;

export interface Variable {
  name: string;
  dimensions: string[];
  attributes: Attributes;
  /** One array; or, if the first dimension is the unlimited one, an array for each step along it. */
  values: Numbers[];
}

interface Dataset {
  dimensions: Record<string, number>;
  unlimited: string;
  attributes: Attributes;
  variables: Variable[];
}

/** Tags and types of the netCDF classic format. */
const [DIMENSIONS, VARIABLES, ATTRIBUTES] = [10, 11, 12];
const [CHAR, INT, DOUBLE] = [2, 4, 6];
const SIGNATURE = Buffer.from('CDF\x02');

function typeOf(values: Numbers): number {
  return values instanceof Int32Array ? INT : DOUBLE;
}

function toBigEndian(bytes: Buffer, like: Numbers): Buffer {
  return like instanceof Int32Array ? bytes.swap32() : bytes.swap64();
}

function integers(...values: number[]): Buffer {
  return bytesOf(Uint32Array.from(values)).swap32();
}

function counted(text: string): Buffer {
  const bytes = Buffer.from(text);
  return Buffer.concat([integers(bytes.length), bytes, Buffer.alloc(-bytes.length & 3)]);
}

function list(tag: number, items: Buffer[][]): Buffer {
  return Buffer.concat([integers(items.length ? tag : 0, items.length), ...items.flat()]);
}

function attributeList(attributes: Attributes): Buffer {
  const items = Object.entries(attributes).flatMap(([name, value]) => {
    if (value === undefined) return [];
    if (typeof value === 'string') return [[counted(name), integers(CHAR), counted(value)]];
    return [
      [
        counted(name),
        integers(typeOf(value), value.length),
        toBigEndian(bytesOf(value.slice()), value),
      ],
    ];
  });
  return list(ATTRIBUTES, items);
}

/** A netCDF-3 file with 64-bit offsets. */
export function formatNetcdf({
  dimensions,
  unlimited,
  attributes,
  variables,
}: Dataset): Uint8Array {
  const names = Object.keys(dimensions);
  const starts = new Map<Variable, number>();
  const describe = (variable: Variable): Buffer[] => {
    const [start, [values]] = [starts.get(variable) ?? 0, variable.values];
    return [
      counted(variable.name),
      integers(
        variable.dimensions.length,
        ...variable.dimensions.map((name) => names.indexOf(name)),
      ),
      attributeList(variable.attributes),
      integers(typeOf(values), values.byteLength, Math.floor(start / 2 ** 32), start % 2 ** 32),
    ];
  };
  const header = (): Buffer =>
    Buffer.concat([
      SIGNATURE,
      integers(dimensions[unlimited]),
      list(
        DIMENSIONS,
        names.map((name) => [counted(name), integers(name === unlimited ? 0 : dimensions[name])]),
      ),
      attributeList(attributes),
      list(VARIABLES, variables.map(describe)),
    ]);

  // The fixed variables come first, and then each record holds a step of all the others.
  const stepped = variables.filter((variable) => variable.dimensions[0] === unlimited);
  const fixed = variables.filter((variable) => !stepped.includes(variable));
  const blocks = fixed.map(({ values }) => values[0]);
  for (let step = 0; step < dimensions[unlimited]; step++)
    blocks.push(...stepped.map(({ values }) => values[step]));
  const offsets = [header().length];
  blocks.forEach((block, i) => offsets.push(offsets[i] + block.byteLength));
  [...fixed, ...stepped].forEach((variable, i) => starts.set(variable, offsets[i]));

  const file = Buffer.alloc(offsets.at(-1)!);
  file.set(header());
  blocks.forEach((block, i) => {
    file.set(bytesOf(block), offsets[i]);
    toBigEndian(file.subarray(offsets[i], offsets[i + 1]), block);
  });
  return file;
}
