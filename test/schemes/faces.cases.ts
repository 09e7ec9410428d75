import { island, line, patchwork, plane } from '../backends-cases.js';
import { FIRST_ORDER, HYDRODYNAMIC, balanced } from './faces-helpers.js';

const named = (pairs) =>
  Object.fromEntries(
    pairs.map(([scheme, mesh]) => [
      `${JSON.stringify(scheme)} on ${mesh === line ? 'a line' : mesh === plane ? 'a grid' : 'triangles'}`,
      island(scheme, mesh),
    ]),
  );

export const CASES = named(
  [
    balanced('hllem'),
    'path-conservative',
    HYDRODYNAMIC,
    FIRST_ORDER,
    'force',
    'slic',
    'muscl-hancock',
  ].map((scheme) => [scheme, line]),
);

/** Those that take longer to compile. */
export const VARIANTS = named([
  ['hllem', plane],
  [balanced('path-conservative'), line],
  [balanced('aroe', false), line],
  [FIRST_ORDER, patchwork],
  ['prebalanced', line],
  ['force', plane],
  ['muscl-hancock', patchwork],
]);
