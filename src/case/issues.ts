import type { z } from 'zod';
import { quoted } from '../io/cells.js';
import { valueAt } from './paths.js';

type Issue = z.core.$ZodIssue;

interface Complaint {
  path: PropertyKey[];
  reason: string;
}

/** Whether a branch of a union failed only because the value is of another kind altogether. */
function isWrongKind(issue: Issue): boolean {
  if (issue.path.length > 0) return false;
  if (issue.code === 'invalid_union')
    return issue.errors.every((branch) => branch.some(isWrongKind));
  if (issue.code === 'custom') return issue.message === 'Invalid input';
  return issue.code === 'invalid_type' || issue.code === 'invalid_value';
}

/** The one issue that best explains a failed check. A misspelt key explains a missing one. */
export function chiefComplaint(
  issues: readonly Issue[],
  data: unknown,
  above: PropertyKey[] = [],
): Complaint {
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];
  const path = [...above, ...issue.path];
  if (issue.code === 'unrecognized_keys')
    return { path: [...path, issue.keys[0]], reason: issue.message };
  const given = valueAt(data, path);
  if (issue.code === 'invalid_union') {
    // Of the branches for this kind of value, the one that knows its keys was meant.
    const [fitting] = issue.errors
      .filter((branch) => !branch.some(isWrongKind))
      .sort((a, b) => unknownKeys(a) - unknownKeys(b));
    if (fitting) return chiefComplaint(fitting, data, path);
    if ('options' in issue && Array.isArray(issue.options))
      return choiceComplaint(path, issue.options, data);
    if (given !== undefined && issue.message === 'Invalid input')
      return chiefComplaint(issue.errors[0], data, path);
  }
  if (given === undefined) return { path, reason: 'this key is required' };
  if (issue.code === 'invalid_value' && issue.message.startsWith('Invalid'))
    return choiceComplaint(path, issue.values, data);
  const isMistyped = issue.code === 'invalid_type' || issue.code === 'invalid_union';
  const expected = plainWords(issue);
  return { path, reason: isMistyped ? `${expected}, but ${describe(given)}` : expected };
}

function unknownKeys(branch: readonly Issue[]): number {
  return branch.flatMap((issue) =>
    issue.code === 'unrecognized_keys' && !issue.path.length ? issue.keys : [],
  ).length;
}

function choiceComplaint(
  path: PropertyKey[],
  options: readonly unknown[],
  data: unknown,
): Complaint {
  const given = valueAt(data, path);
  const choices = options.filter((option) => option !== undefined).join(', ');
  if (given !== undefined)
    return { path, reason: `expected one of ${choices}, but ${describe(given)}` };
  // The key that chooses among several maps may be there under another spelling.
  const [parent, key] = [path.slice(0, -1), String(path.at(-1))];
  const misspelt = Object.keys(valueAt(data, parent) ?? {}).find(
    (name) => name.toLowerCase() === key,
  );
  return misspelt
    ? {
        path: [...parent, misspelt],
        reason: `unknown key "${misspelt}"; the nearest known key is "${key}"`,
      }
    : { path, reason: `this key is required; it is one of ${choices}` };
}

const KINDS: Record<string, string> = {
  object: 'a map of keys',
  record: 'a map of names',
  array: 'a list',
  tuple: 'a list',
  string: 'text',
  number: 'a number',
  int: 'a whole number',
  boolean: 'true or false',
};

function plainWords(issue: Issue): string {
  if (!/^(?:Invalid|Too) /.test(issue.message)) return issue.message;
  if (issue.code === 'invalid_type') return `expected ${KINDS[issue.expected] ?? issue.expected}`;
  if (issue.code !== 'too_small' && issue.code !== 'too_big') return issue.message;
  const [limit, closed, open] =
    issue.code === 'too_small'
      ? [issue.minimum, 'at least', 'above']
      : [issue.maximum, 'at most', 'below'];
  if (issue.origin === 'array') return `must have ${closed} ${limit} item(s)`;
  return `must be ${issue.inclusive ? closed : open} ${limit}`;
}

function describe(given: unknown): string {
  if (given === null) return 'it is empty';
  if (typeof given === 'string') return `it is ${quoted(given)}`;
  if (Array.isArray(given)) return `it is a list of ${given.length}`;
  return typeof given === 'object' ? 'it is a map' : `it is ${String(given)}`;
}
