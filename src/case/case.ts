import { existsSync } from 'node:fs';
import { basename, dirname, extname, isAbsolute, join, resolve } from 'node:path';
import { type Document, LineCounter, isMap, isNode, isScalar, isSeq, parseDocument } from 'yaml';
import { InputError } from '../errors.js';
import { readText } from '../io/files.js';
import { evaluateExpression } from './expression.js';
import { chiefComplaint } from './issues.js';
import { type CaseData, type CaseSettings, caseSchema } from './schema.js';
import { parseAmount } from './units.js';

export type Path = readonly PropertyKey[];

export interface LoadOptions {
  /** Values to replace, by path: `{ 'friction.n': 0.03 }`. */
  set?: Record<string, unknown>;
  /** A second folder in which to look for the files that the case names. */
  data?: string;
}

interface Origin {
  file: string;
  document: Document;
  lines: LineCounter;
}

/** A checked case, which remembers where it came from so that errors can point there. */
export class Case {
  readonly settings: CaseSettings;
  /** The case as written, after any replacements. */
  readonly data: CaseData;
  /** For each place in the case that names a file, where the file was found. */
  readonly files = new Map<string, { path: Path; found: string }>();
  /** The places that `set` replaced, with their values. */
  readonly replaced: [Path, unknown][] = [];

  constructor(
    written: unknown,
    private readonly options: LoadOptions = {},
    readonly origin?: Origin,
  ) {
    let data = written;
    for (const [dotted, value] of Object.entries(options.set ?? {})) {
      const path = splitPath(dotted, data);
      this.replaced.push([path, value]);
      data = withValue(data, path, value);
    }
    const checked = caseSchema.safeParse(data);
    if (!checked.success) {
      const { path, reason } = chiefComplaint(checked.error.issues, data);
      throw this.error(path, reason);
    }
    this.settings = checked.data;
    this.data = data as CaseData;
  }

  static async load(file: string, options?: LoadOptions): Promise<Case> {
    const lines = new LineCounter();
    const document = parseDocument(await readText(file), {
      lineCounter: lines,
      prettyErrors: false,
      merge: true,
    });
    const [problem] = [...document.errors, ...document.warnings];
    if (problem)
      throw new InputError(problem.message, { file, line: lines.linePos(problem.pos[0]).line });
    if (!isMap(document.contents))
      throw new InputError('a case must be a map of keys, such as mesh and time', { file });
    let data: unknown;
    try {
      data = document.toJS();
    } catch (error) {
      throw new InputError((error as Error).message, { file });
    }
    return new Case(data, options, { file, document, lines });
  }

  /** The file's name, or its folder's if the file is just called `case`. */
  get name(): string {
    if (!this.origin) return 'case';
    const stem = basename(this.origin.file, extname(this.origin.file));
    return stem === 'case' ? basename(dirname(resolve(this.origin.file))) : stem;
  }

  error(path: Path, reason: string): InputError {
    const text = path.length ? `${path.join('.')}: ${reason}` : reason;
    const isReplaced = this.replaced.some(([start]) =>
      start.every((key, i) => `${String(key)}` === String(path[i])),
    );
    if (isReplaced) return new InputError(`${text} (from --set)`, { file: this.origin?.file });
    return new InputError(text, { file: this.origin?.file, line: this.lineOf(path) });
  }

  /** Runs `read`, and points any error that has no place of its own at `path`. */
  within<Value>(path: Path, read: () => Value): Value {
    try {
      return read();
    } catch (error) {
      throw error instanceof InputError && !error.location.file
        ? this.error(path, error.reason)
        : error;
    }
  }

  /** A number in SI, from a bare number, one with a unit, or arithmetic on numbers. */
  amount(path: Path, written: number | string, unit: string): number {
    const value = this.within(path, () =>
      typeof written === 'number'
        ? written
        : (parseAmount(written, unit) ?? evaluateExpression(written, {}).dataSync()[0]),
    );
    if (Number.isFinite(value)) return value;
    throw this.error(path, `${written} is not a finite number`);
  }

  /** A moment on the case's clock, in seconds. */
  time(path: Path, written: number | string): number {
    return this.amount(path, written, 's');
  }

  positiveAmount(path: Path, written: number | string, unit: string): number {
    const value = this.amount(path, written, unit);
    if (value > 0) return value;
    throw this.error(path, `must be above zero, but is ${written}`);
  }

  findFile(path: Path, name: string): string {
    const folders = [this.origin ? dirname(this.origin.file) : '.', this.options.data ?? []].flat();
    const portable = name.replaceAll('\\', '/');
    const candidates = isAbsolute(name) ? [name] : folders.map((folder) => join(folder, portable));
    const found = candidates.find((candidate) => existsSync(candidate));
    if (!found) {
      const hint = this.options.data ? '' : '; --data names a second folder to look in';
      throw this.error(path, `cannot find ${candidates.join(' or ')}${hint}`);
    }
    this.files.set(path.join('.'), { path, found });
    return found;
  }

  /** The line of the deepest part of `path` that the file has. */
  private lineOf(path: Path): number | undefined {
    let node: unknown = this.origin?.document.contents;
    let marker = node;
    for (const key of path) {
      const entry = isMap(node)
        ? node.items.find((item) => isScalar(item.key) && String(item.key.value) === String(key))
        : undefined;
      node = isSeq(node) ? node.items[Number(key)] : entry?.value;
      marker = entry?.key ?? node ?? marker;
    }
    return isNode(marker) && marker.range
      ? this.origin?.lines.linePos(marker.range[0]).line
      : undefined;
  }
}

function isContainer(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null;
}

const CONTROL_KEYS = ['as', 'bounds', 'spacing', 'scale', 'prior', 'smoothness'];

/** Keys may hold dots themselves, as in `controls.friction.n.bounds`. */
function splitPath(dotted: string, data: unknown): Path {
  const parts = dotted.replace(/\[(\d+)\]/g, '.$1').split('.');
  if (parts.some((part) => part === '' || part === '__proto__'))
    throw new InputError(`"${dotted}" is not a path into the case`);
  const path: PropertyKey[] = [];
  for (let node = data; parts.length;) {
    const children = isContainer(node) ? node : {};
    let length =
      parts.findLastIndex((_, last) =>
        Object.hasOwn(children, parts.slice(0, last + 1).join('.')),
      ) + 1;
    if (path.length === 1 && path[0] === 'controls') {
      length = [...parts, 'as'].findIndex((part) => CONTROL_KEYS.includes(part));
    }
    const key = parts.splice(0, Math.max(length, 1)).join('.');
    path.push(Array.isArray(node) ? Number(key) : key);
    node = children[key];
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
  copy[key] = withValue(copy[key], rest, value);
  if (copy[key] === null && !Array.isArray(data)) delete copy[key];
  return copy;
}
