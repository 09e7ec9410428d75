import { basename, dirname, extname, isAbsolute, join, resolve } from 'node:path';
import { type Document, type LineCounter, isMap, isNode, isScalar, isSeq } from 'yaml';
import { InputError } from '../errors.js';
import { inAnyCase } from '../io/beside.js';
import { PLAIN_NUMBER } from '../io/cells.js';
import { exists, readText } from '../io/files.js';
import { MODELS } from '../models/index.js';
import type { Model } from '../models/model.js';
import { shallowWater } from '../models/shallow-water/model.js';
import { type Epoch, secondsFrom, writtenDate } from './calendar.js';
import { LARGEST_CASE, parseYaml } from './document.js';
import { evaluateExpression } from './expression.js';
import { chiefComplaint } from './issues.js';
import { type Path, splitPath, startsWith, valueAt, withValue } from './paths.js';
import { type CaseData, type CaseSettings, caseSchema } from './schema.js';
import { parseAmount } from './units.js';

export type { Path };

const MOST_QUOTED_NUMBERS = 500;

/** Keys that exclude each other. To set one is to mean that the other goes. */
const RIVALS = new Map<string, Path>([
  ['time.step', ['time', 'cfl']],
  ['time.cfl', ['time', 'step']],
]);

export interface LoadOptions {
  /** Values to replace, by path: `{ 'friction.n': 0.03 }`. */
  set?: Record<string, unknown>;
  /** A second folder in which to look for the files that the case names. */
  data?: string;
  /** Models of the program's own, by the name that a case gives as `model`. */
  models?: Record<string, Model>;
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
  /** The start of the run, if it is a date. The case's clock then counts seconds from it. */
  readonly startDate?: Epoch;
  /** For each place in the case that names a file, where the file was found. */
  readonly files = new Map<string, { path: Path; found: string }>();
  /** The places that `set` replaced, with their values. */
  readonly replaced: [Path, unknown][] = [];

  constructor(
    written: unknown,
    private readonly options: LoadOptions = {},
    readonly origin?: Origin,
    readonly model: Model = shallowWater,
  ) {
    let data = written;
    const replace = (path: Path, value: unknown): void => {
      this.replaced.push([path, value]);
      data = withValue(data, path, value);
    };
    for (const [dotted, value] of Object.entries(options.set ?? {})) {
      const path = splitPath(dotted, data);
      // `scheme: muscl` and `time: steady` are short for maps, and must survive a new key in them.
      const short = path.length > 1 ? valueAt(data, [path[0]]) : undefined;
      if (path[0] === 'scheme' && typeof short === 'string') replace(['scheme'], { name: short });
      if (path[0] === 'time' && short === 'steady' && path[1] !== 'end')
        replace(['time'], { steady: true });
      const rival = RIVALS.get(path.join('.'));
      const hasRival = rival && valueAt(data, rival) !== undefined;
      if (hasRival && value !== null && !Object.hasOwn(options.set!, rival.join('.')))
        replace(rival, null);
      replace(path, value);
    }
    [this.settings, this.data] = this.checked(data);
    this.startDate = this.within(['time', 'start'], () => writtenDate(this.settings.time.start));
  }

  /** Loads the model that the case names, and checks the case against it. */
  static async open(data: unknown, options: LoadOptions = {}, origin?: Origin): Promise<Case> {
    const name = options.set?.model ?? valueAt(data, ['model']);
    if (typeof name !== 'string') return new Case(data, options, origin);
    const { models = {} } = options;
    if (Object.hasOwn(models, name)) return new Case(data, options, origin, models[name]);
    if (Object.hasOwn(MODELS, name)) return new Case(data, options, origin, await MODELS[name]());
    const reason = `model: there is no "${name}"; use ${Object.keys({ ...MODELS, ...models }).join(', ')}`;
    throw new InputError(reason, { file: origin?.file, line: lineOf(origin, ['model']) });
  }

  static async load(file: string, options?: LoadOptions): Promise<Case> {
    const { document, lines, data } = parseYaml(await readText(file, LARGEST_CASE), file);
    if (data === null) throw new InputError('the file is empty', { file });
    if (!isMap(document.contents))
      throw new InputError('a case must be a map of keys, such as mesh and time', { file });
    return Case.open(data, options, { file, document, lines });
  }

  /** Numbers in quotes are taken for numbers wherever text will not do. */
  private checked(written: unknown): [CaseSettings, CaseData] {
    const schema = caseSchema(this.model);
    for (let data = written, mended = 0; ; mended++) {
      const result = schema.safeParse(data);
      if (result.success) return [result.data, data as CaseData];
      const { path, reason } = chiefComplaint(result.error.issues, data);
      const given = valueAt(data, path);
      const siblings = valueAt(data, path.slice(0, -1));
      if (!isQuotedNumber(given) || mended === MOST_QUOTED_NUMBERS) throw this.error(path, reason);
      data = Array.isArray(siblings)
        ? withValue(
            data,
            path.slice(0, -1),
            siblings.map((item: unknown) => (isQuotedNumber(item) ? Number(item) : item)),
          )
        : withValue(data, path, Number(given));
    }
  }

  /** The file's name, or its folder's if the file is just called `case`. */
  get name(): string {
    if (!this.origin) return 'case';
    const stem = basename(this.origin.file, extname(this.origin.file));
    return stem === 'case' ? basename(dirname(resolve(this.origin.file))) : stem;
  }

  error(path: Path, reason: string): InputError {
    const text = path.length ? `${path.join('.')}: ${reason}` : reason;
    const isReplaced = this.replaced.some(
      ([place]) =>
        startsWith(path, place) || (startsWith(place, path) && !this.origin?.document.hasIn(path)),
    );
    if (isReplaced) return new InputError(`${text} (from --set)`, { file: this.origin?.file });
    return new InputError(text, { file: this.origin?.file, line: lineOf(this.origin, path) });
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

  /** A moment on the case's clock, in seconds, from an amount or a date. */
  time(path: Path, written: number | string): number {
    return this.within(path, () => {
      const date = writtenDate(written);
      if (!date) return this.amount(path, written, 's');
      return secondsFrom(this.startDate, date, 'add one, such as Z or +01:00');
    });
  }

  positiveAmount(path: Path, written: number | string, unit: string): number {
    const value = this.amount(path, written, unit);
    if (value > 0) return value;
    throw this.error(path, `must be above zero, but is ${written}`);
  }

  findFile(path: Path, name: string): string {
    const folders = [this.origin ? dirname(this.origin.file) : '.', this.options.data ?? []].flat();
    // A path on the command line may be meant from where the command runs.
    if (this.replaced.some(([place]) => startsWith(path, place))) folders.push('.');
    const portable = name.replaceAll('\\', '/');
    const candidates = isAbsolute(name) ? [name] : folders.map((folder) => join(folder, portable));
    const found = candidates.find(exists) ?? candidates.map(inAnyCase).find(Boolean);
    if (!found) {
      const hint = this.options.data ? '' : '; --data names a second folder to look in';
      throw this.error(path, `cannot find ${[...new Set(candidates)].join(' or ')}${hint}`);
    }
    this.files.set(path.join('.'), { path, found });
    return found;
  }
}

/** The line of the deepest part of `path` that the file has. */
function lineOf(origin: Origin | undefined, path: Path): number | undefined {
  let node: unknown = origin?.document.contents;
  let marker = node;
  for (const key of path) {
    const entry = isMap(node)
      ? node.items.find((item) => isScalar(item.key) && String(item.key.value) === String(key))
      : undefined;
    node = isSeq(node) ? node.items[Number(key)] : entry?.value;
    marker = entry?.key ?? node ?? marker;
  }
  return isNode(marker) && marker.range ? origin?.lines.linePos(marker.range[0]).line : undefined;
}

function isQuotedNumber(value: unknown): boolean {
  return typeof value === 'string' && PLAIN_NUMBER.test(value.trim());
}
