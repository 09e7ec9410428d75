import type { z } from 'zod';

type Issue = z.core.$ZodIssue;

export interface Complaint {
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
  if (issue.code === 'invalid_union') {
    const fitting = issue.errors.find((branch) => !branch.some(isWrongKind));
    if (fitting) return chiefComplaint(fitting, data, path);
    const allowed = 'options' in issue && Array.isArray(issue.options) ? issue.options : undefined;
    if (allowed) return { path, reason: `expected one of ${allowed.join(', ')}` };
  }
  const given = path.reduce<unknown>(
    (parent, key) => (parent as Record<PropertyKey, unknown>)?.[key],
    data,
  );
  if (given === undefined) return { path, reason: 'this key is required' };
  if (issue.code === 'invalid_union' && issue.message === 'Invalid input') {
    return chiefComplaint(issue.errors[0], data, path);
  }
  return {
    path,
    reason: issue.message.replace(/^Invalid (input|option): /, '').replace('object', 'a map'),
  };
}
