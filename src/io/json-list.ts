import { InputError } from '../errors.js';
import { readText } from './files.js';
import { parseJson } from './json.js';

/** A list of numbers from a JSON file: the whole file, or the list under `key`. Null is a gap. */
export async function readJsonList(
  file: string,
  key?: string | number | false,
): Promise<Float64Array> {
  const content = parseJson(await readText(file), file);
  const entries = Array.isArray(content) ? [['', content] as const] : Object.entries(content ?? {});
  const lists = new Map(entries.filter(([, value]) => Array.isArray(value)));
  const list: unknown[] | undefined =
    key === undefined && lists.size === 1 ? [...lists.values()][0] : lists.get(String(key));
  if (!list) {
    const names = [...lists.keys()].filter(Boolean).join(', ') || 'none';
    throw new InputError(`name a list with columns: { value: }; the named lists are ${names}`, {
      file,
    });
  }
  const odd = list.findIndex((value) => typeof value !== 'number' && value !== null);
  if (odd >= 0) throw new InputError(`entry ${odd + 1} of the list is not a number`, { file });
  return Float64Array.from(list, (value) => (value as number | null) ?? NaN);
}
