import type { Tensor } from './tensor.js';

/** Tensors by name: the fields of a model, or their rates of change. */
export type State = Readonly<Record<string, Tensor>>;

export function mapValues<From, To>(
  record: Readonly<Record<string, From>>,
  change: (value: From, name: string) => To,
): Record<string, To> {
  return Object.fromEntries(
    Object.entries(record).map(([name, value]) => [name, change(value, name)]),
  );
}

export function zip<Value>(
  names: readonly string[],
  values: readonly Value[],
): Record<string, Value> {
  return Object.fromEntries(names.map((name, i) => [name, values[i]]));
}
