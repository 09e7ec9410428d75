/*
 * Plain data as bytes: JSON, followed by its arrays of numbers. Every bit of a number survives,
 * equal data give equal bytes, and decoding can make nothing but data.
 */

/** A value that is not data, such as a function. */
export class NotData extends Error {
  constructor(readonly path: readonly string[]) {
    super(`${path.join('.')} is not plain data`);
  }
}

const LENGTH_BYTES = 4;

export function encode(data: unknown): Uint8Array {
  const arrays: Uint8Array[] = [];
  let size = 0;
  const path: string[] = [];
  const child = (key: string, value: unknown): unknown => {
    path.push(key);
    const result = tagged(value);
    path.pop();
    return result;
  };
  const tagged = (value: unknown): unknown => {
    if (value === null || typeof value === 'string' || typeof value === 'boolean') return value;
    if (value === undefined) return ['undefined'];
    if (Object.is(value, -0)) return ['number', '-0'];
    if (typeof value === 'number') return Number.isFinite(value) ? value : ['number', `${value}`];
    if (value instanceof Float64Array) {
      arrays.push(new Uint8Array(value.buffer, value.byteOffset, value.byteLength));
      return ['f64', size, (size += value.byteLength)];
    }
    if (Array.isArray(value)) return ['list', Array.from(value, (item, i) => child(`${i}`, item))];
    if (![Object.prototype, null].includes(Object.getPrototypeOf(value)))
      throw new NotData([...path]);
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, child(key, item)]));
  };
  const text = new TextEncoder().encode(JSON.stringify(tagged(data)));
  const bytes = new Uint8Array(LENGTH_BYTES + text.length + size);
  new DataView(bytes.buffer).setUint32(0, text.length, true);
  [text, ...arrays].reduce((at, part) => (bytes.set(part, at), at + part.length), LENGTH_BYTES);
  return bytes;
}

export function decode(bytes: Uint8Array): unknown {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const end = LENGTH_BYTES + view.getUint32(0, true);
  const numbers = bytes.subarray(end);
  const plain = (value: unknown): unknown => {
    if (typeof value !== 'object' || value === null) return value;
    if (!Array.isArray(value))
      return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, plain(item)]));
    const [tag, first, last] = value;
    if (tag === 'list') return (first as unknown[]).map(plain);
    if (tag === 'f64')
      return new Float64Array(new Uint8Array(numbers.subarray(first, last)).buffer);
    return tag === 'number' ? Number(first) : undefined;
  };
  return plain(JSON.parse(new TextDecoder().decode(bytes.subarray(LENGTH_BYTES, end))));
}
