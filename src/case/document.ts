/* YAML and JSON as people type them, refused wherever the parser would read something else. */
import {
  type Document,
  LineCounter,
  type Scalar,
  type YAMLMap,
  type YAMLSeq,
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  parseDocument,
} from 'yaml';
import { InputError } from '../errors.js';
import { quoted } from '../io/cells.js';

export const LARGEST_CASE = 4e6;
const DEEPEST_NESTING = 64;
/** Counts the copies that aliases of aliases make. */
const MOST_ALIASES = 10_000;

const CURLY_QUOTES = 'curly quotes do not quote; write straight ones';
const DECIMAL_COMMA = 'write decimals with a point, and a blank after a comma between values';

interface Parsed {
  document: Document;
  lines: LineCounter;
  data: unknown;
}

type Refusal = (offset: number, reason: string) => InputError;

export function parseYaml(written: string, file?: string): Parsed {
  const text = written
    .replace(/[\u00a0\u2000-\u200a\u202f]/g, ' ')
    .replace(/[\u200b\u2060]/g, '')
    .replace(/^([ \t]*)\/\/(?= )/gm, '$1#')
    .replace(/^```\w*[ \t]*$/gm, '');
  const refusal: Refusal = (offset, reason) =>
    new InputError(reason, file ? { file, line: text.slice(0, offset).split('\n').length } : {});
  checkNesting(text, refusal);
  const lines = new LineCounter();
  // The library's own check for repeated keys takes quadratic time, and does not name the key.
  const options = { lineCounter: lines, prettyErrors: false, merge: true, uniqueKeys: false };
  const document = parseDocument(text, { ...options, schema: 'core' });
  const [problem] = [...document.errors, ...document.warnings];
  if (problem)
    throw refusal(
      problem.pos[0],
      explain(problem.code, problem.message, lineAt(text, problem.pos[0])),
    );
  checkNode(document.contents, text, refusal, 0);
  try {
    return { document, lines, data: document.toJS({ maxAliasCount: MOST_ALIASES }) };
  } catch (error) {
    const { message } = error as Error;
    const alias = /alias\b.*: (\S+)$/.exec(message)?.[1] ?? '';
    const reason = /Excessive/.test(message)
      ? `aliases make more than ${MOST_ALIASES} copies`
      : message;
    throw refusal(Math.max(text.indexOf(`*${alias}`), 0), reason);
  }
}

/** The value of `--set PATH=VALUE`. */
export function parseReplacement(path: string, text: string): unknown {
  // The shell has taken the quotes from an expression such as "x < 1 ? 2 : 0".
  if (/^\s*[^[{"'\s][^?]*\?.*:/.test(text)) return text;
  try {
    if (text.trim() === '') throw new InputError('the value is empty; null removes a key');
    return parseYaml(text).data;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(`--set ${path}: ${error.reason}`);
  }
}

function lineAt(text: string, offset: number): string {
  return text.slice(text.lastIndexOf('\n', offset - 1) + 1).split('\n', 1)[0];
}

function explain(code: string, message: string, line: string): string {
  if (code === 'TAB_AS_INDENT' || (/^ *\t/.test(line) && /indent|column/i.test(message)))
    return 'this line is indented with a tab; YAML needs spaces';
  if (/(?:^|[:,[{])\s*[“”„‘’]/.test(line)) return CURLY_QUOTES;
  if (/^[^'"]*\?.*:/.test(line)) return 'put an expression with ? and : in quotes';
  if (code === 'BAD_DQ_ESCAPE')
    return 'a backslash in double quotes is an escape; write paths with /';
  if (code === 'MULTIPLE_DOCS') return 'a second document starts here; a file holds one case';
  return `not valid YAML: ${message.split('\n')[0].slice(0, 200)}`;
}

/** Before parsing, since the parser is slow to give up on a million brackets. */
function checkNesting(text: string, refusal: Refusal): void {
  let depth = 0;
  for (const { 0: token, index } of text.matchAll(/#.*|"[^"\n]*"|[[\]{}]|(?:[-?] +){64}/g)) {
    if (token === '[' || token === '{') depth++;
    else if (token === ']' || token === '}') depth = Math.max(depth - 1, 0);
    if (depth > DEEPEST_NESTING || /^[-?]/.test(token))
      throw refusal(index, `the case nests more than ${DEEPEST_NESTING} deep`);
  }
}

function checkNode(node: unknown, text: string, refusal: Refusal, depth: number): void {
  if (!isNode(node) || isAlias(node)) return;
  const offset = node.range?.[0] ?? 0;
  if (depth > DEEPEST_NESTING)
    throw refusal(offset, `the case nests more than ${DEEPEST_NESTING} deep`);
  if (isScalar(node)) {
    if (node.type === 'PLAIN' && /^[“”„‘’]/.test(node.source ?? ''))
      throw refusal(offset, CURLY_QUOTES);
  } else if (isSeq(node)) {
    if (node.flow) checkCommas(node, text, refusal);
    for (const item of node.items) checkNode(item, text, refusal, depth + 1);
  } else if (isMap(node)) {
    checkKeys(node, text, refusal);
    for (const { key, value } of node.items) {
      checkNode(key, text, refusal, depth + 1);
      if (!(isScalar(key) && key.value === 'title')) checkNode(value, text, refusal, depth + 1);
    }
  }
}

function checkKeys(map: YAMLMap, text: string, refusal: Refusal): void {
  const seen = new Set<string>();
  for (const { key, value } of map.items) {
    const offset = (isNode(key) ? key : map).range?.[0] ?? 0;
    if (!isScalar(key)) throw refusal(offset, 'a key must be a name');
    const name = typeof key.value === 'symbol' ? '<<' : String(key.value);
    if (value === null && /\d,\d/.test(text.slice(offset - 2, offset + 1))) {
      const whole = /[\d.]+$/.exec(text.slice(Math.max(offset - 21, 0), offset - 1))![0];
      throw refusal(offset, `"${whole},${key.source}" has a decimal comma; ${DECIMAL_COMMA}`);
    }
    if (value === null && /^[\w.]+[:=]/.test(name))
      throw refusal(offset, `${quoted(name)} needs a colon and a blank after its key`);
    if (name === '__proto__') throw refusal(offset, '__proto__ cannot be a name');
    if (seen.has(name) && name !== '<<')
      throw refusal(offset, `the key ${quoted(name)} is given twice`);
    seen.add(name);
  }
}

/** [0,5] is two numbers, but [0,05] and [0,5, 1,5] were meant to have decimals. */
function checkCommas({ items }: YAMLSeq, text: string, refusal: Refusal): void {
  if (!items.every((item): item is Scalar => isScalar(item))) return;
  const joints = items.slice(1).map((right, i) => {
    const left = items[i];
    const between = text.slice(left.range![1], right.range![0]);
    const isTight =
      between === ',' &&
      /^[+-]?\d+$/.test(left.source!) &&
      /^\d/.test(right.source!) &&
      right.type === 'PLAIN';
    return { left, right, between, isTight };
  });
  const isSpaced = joints.some(({ between }) => between === ', ');
  const hasPoints = items.some(({ source }) => source!.includes('.'));
  const suspect = joints.find(
    ({ isTight, right }) => isTight && (/^0\d/.test(right.source!) || (isSpaced && !hasPoints)),
  );
  if (!suspect) return;
  const { left, right } = suspect;
  throw refusal(
    left.range![0],
    `"${left.source},${right.source}" looks like a decimal comma; ${DECIMAL_COMMA}`,
  );
}
