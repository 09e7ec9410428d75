/* Places in a case, and changes to them. */
import { InputError } from '../errors.js';

export type Path = readonly PropertyKey[];

const CONTROL_KEYS = ['as', 'bounds', 'spacing', 'scale', 'prior', 'smoothness', 'regularisation'];

function isContainer(value: unknown): value is Record<PropertyKey, unknown> {
  return typeof value === 'object' && value !== null;
}

export function valueAt(data: unknown, path: Path): unknown {
  return path.reduce(
    (node, key) => (isContainer(node) && Object.hasOwn(node, key) ? node[key] : undefined),
    data,
  );
}

export function startsWith(path: Path, start: Path): boolean {
  return start.every((key, i) => String(key) === String(path[i]));
}

/** Keys may hold dots themselves, as in `controls.friction.n.bounds`. */
export function splitPath(dotted: string, data: unknown): Path {
  const parts = dotted.replace(/\[(\d+)\]/g, '.$1').split('.');
  if (parts.length > 64 || parts.some((part) => part === '' || part === '__proto__'))
    throw new InputError(`"${dotted}" is not a path into the case`);
  const path: PropertyKey[] = [];
  for (let node = data; parts.length;) {
    const children = isContainer(node) ? node : {};
    let length =
      parts.findLastIndex((_, last) =>
        Object.hasOwn(children, parts.slice(0, last + 1).join('.')),
      ) + 1;
    const isNewControl =
      path.length === 1 && path[0] === 'controls' && (length === 0 || /^\d+$/.test(parts[length]));
    if (isNewControl) length = [...parts, 'as'].findIndex((part) => CONTROL_KEYS.includes(part));
    const key = parts.splice(0, Math.max(length, 1)).join('.');
    if (Array.isArray(node) && !(/^\d+$/.test(key) && Number(key) <= node.length)) {
      throw new InputError(
        `--set ${dotted}: ${path.join('.')} is a list, with items 0 to ${node.length - 1}`,
      );
    }
    path.push(Array.isArray(node) ? Number(key) : key);
    node = valueAt(node, [key]);
  }
  return path;
}

/** A copy of `data` with one value replaced. Null removes a key. */
export function withValue(data: unknown, [key, ...rest]: Path, value: unknown): unknown {
  if (key === undefined) return value;
  const copy = (Array.isArray(data) ? [...data] : { ...(isContainer(data) && data) }) as Record<
    PropertyKey,
    unknown
  >;
  copy[key] = withValue(valueAt(copy, [key]), rest, value);
  if (copy[key] === null && !Array.isArray(data)) delete copy[key];
  return copy;
}
